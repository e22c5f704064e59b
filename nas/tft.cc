#include "nas/tft.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstdint>

#include "nas/wire.h"

namespace esm::nas {
namespace {

enum class Operation : uint8_t { kIgnore, kCreate, kAdd = 3, kReplace, kDeleteFilters, kNone };

// What a component says of a packet, and so which other components it can stand beside.
enum Trait : uint8_t { kIpv4 = 1, kIpv6 = 2, kPort = 4, kIpsec = 8, kRange = 16 };

struct Component {
  uint8_t type;
  uint8_t size;
  // The first of the types that test the same field, of which a filter may have one.
  uint8_t field;
  uint8_t traits;
};

// TS 24.008 table 10.5.162.
constexpr auto kComponents = std::to_array<Component>({
    {0x10, 8, 0x10, kIpv4},           // Remote address
    {0x11, 8, 0x11, kIpv4},           // Local address
    {0x20, 32, 0x20, kIpv6},          // Remote address and mask
    {0x21, 17, 0x20, kIpv6},          // Remote address and prefix length
    {0x23, 17, 0x23, kIpv6},          // Local address and prefix length
    {0x30, 1, 0x30, 0},               // Protocol
    {0x40, 2, 0x40, kPort},           // Local port
    {0x41, 4, 0x40, kPort | kRange},  // Local port range
    {0x50, 2, 0x50, kPort},           // Remote port
    {0x51, 4, 0x50, kPort | kRange},  // Remote port range
    {0x60, 4, 0x60, kIpsec},          // Security parameter index
    {0x70, 2, 0x70, 0},               // Type of service
    {0x80, 3, 0x80, kIpv6},           // Flow label
    {0x81, 6, 0x81, 0},               // Destination MAC address
    {0x82, 6, 0x82, 0},               // Source MAC address
    {0x83, 2, 0x83, 0},               // C-TAG VID
    {0x84, 2, 0x84, 0},               // S-TAG VID
    {0x85, 1, 0x85, 0},               // C-TAG PCP and DEI
    {0x86, 1, 0x86, 0},               // S-TAG PCP and DEI
    {0x87, 2, 0x87, 0},               // Ethertype
});

TftFault BadCoding(std::string_view reason) { return {Cause::kSyntacticalErrorInTft, reason}; }
TftFault BadFilter(std::string_view reason) {
  return {Cause::kSyntacticalErrorsInPacketFilters, reason};
}
TftFault UselessFilter(std::string_view reason) {
  return {Cause::kSemanticErrorsInPacketFilters, reason};
}

std::optional<TftFault> CheckComponents(Reader reader) {
  if (reader.empty()) return BadFilter("a packet filter has no component");
  std::bitset<256> fields;
  int traits = 0;
  while (const auto type = reader.Octet()) {
    const auto* component = std::ranges::find(kComponents, *type, &Component::type);
    if (component == kComponents.end()) return BadFilter("a component type is reserved");
    const auto value = reader.Take(component->size);
    if (!value) return BadFilter("a component is cut short");
    if (fields[component->field]) return BadFilter("a packet filter tests one field twice");
    fields[component->field] = true;
    traits |= component->traits;

    if ((component->traits & kRange) != 0 && value->substr(0, 2) > value->substr(2)) {
      return UselessFilter("a port range ends before it starts");
    }
  }
  const auto has_both = [traits](int pair) { return (traits & pair) == pair; };
  if (has_both(kIpv4 | kIpv6)) return UselessFilter("a packet filter needs both IPv4 and IPv6");
  if (has_both(kPort | kIpsec)) return UselessFilter("a packet filter needs both a port and IPsec");
  return std::nullopt;
}

bool Fits(Operation operation, Procedure procedure) {
  if (procedure == Procedure::kBearerResourceAllocation) return operation == Operation::kCreate;
  return operation == Operation::kIgnore ||
         (operation >= Operation::kAdd && operation <= Operation::kNone);
}

struct Filter {
  uint8_t identifier;
  bool for_uplink;
  std::string_view components;
};

std::optional<Filter> ReadFilter(Reader& reader, Operation operation) {
  constexpr int kDownlinkOnly = 1;
  const auto first = reader.Octet();
  if (!first) return std::nullopt;
  Filter filter{static_cast<uint8_t>(*first & 0xF), (*first >> 4 & 0x3) != kDownlinkOnly, {}};
  if (operation == Operation::kDeleteFilters) return filter;
  // The precedence comes between.
  const auto components = reader.Octet() ? reader.Lv() : std::nullopt;
  if (!components) return std::nullopt;
  filter.components = *components;
  return filter;
}

std::optional<TftFault> CheckFilters(std::span<const Filter> filters, Operation operation) {
  std::bitset<16> identifiers;
  bool any_for_uplink = false;
  for (const Filter& filter : filters) {
    if (identifiers[filter.identifier]) return BadFilter("two packet filters share an identifier");
    identifiers[filter.identifier] = true;
    if (auto fault = CheckComponents(Reader(filter.components))) return fault;
    any_for_uplink |= filter.for_uplink;
  }
  if (operation == Operation::kCreate && !any_for_uplink) {
    return UselessFilter("no packet filter is for the uplink");
  }
  return std::nullopt;
}

}  // namespace

std::optional<TftFault> CheckTrafficFlowAggregate(std::string_view value, Procedure procedure) {
  Reader reader(value);
  const uint8_t first = reader.Octet().value_or(0);
  const auto operation = static_cast<Operation>(first >> 5);
  const bool has_parameters = (first & 0x10) != 0;
  const size_t count = first & 0xF;

  if (!Fits(operation, procedure)) {
    return TftFault{Cause::kSemanticErrorInTft, "the TFT operation does not fit the procedure"};
  }
  if ((operation == Operation::kNone || operation == Operation::kIgnore) != (count == 0)) {
    return BadCoding("the number of packet filters does not fit the TFT operation");
  }
  // 6.5.4.4.1 b 7.
  if (operation == Operation::kNone && (!has_parameters || reader.empty())) {
    return BadCoding("the TFT has neither an operation nor parameters");
  }
  std::array<Filter, 15> filters{};
  for (size_t i = 0; i < count; ++i) {
    const auto filter = ReadFilter(reader, operation);
    if (!filter) return BadCoding("there are fewer packet filters than the TFT says");
    filters[i] = *filter;
  }
  while (has_parameters && reader.Octet()) {
    if (!reader.Lv()) return BadCoding("a TFT parameter is cut short");
  }
  if (!reader.empty()) return BadCoding("there are more packet filters than the TFT says");

  if (operation == Operation::kDeleteFilters) return std::nullopt;
  return CheckFilters(std::span(filters).first(count), operation);
}

bool IsPlaceholder(std::string_view value) {
  return !value.empty() &&
         static_cast<Operation>(*Reader(value).Octet() >> 5) == Operation::kIgnore;
}

bool BringsFilters(std::string_view value) {
  const auto operation = static_cast<Operation>(Reader(value).Octet().value_or(0) >> 5);
  return operation == Operation::kCreate || operation == Operation::kAdd ||
         operation == Operation::kReplace;
}

}  // namespace esm::nas
