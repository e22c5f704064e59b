#include "storage/disk/log_reader.h"

#include <array>
#include <bit>
#include <cstdint>

namespace esm::storage {
namespace {

// A record is one or more fragments. Each is a checksum (4 bytes), a length (2), a type (1) and its
// data, and lies within a block.
constexpr size_t kBlockSize = 32768;
constexpr size_t kHeaderSize = 7;
enum FragmentType : uint8_t { kWhole = 1, kFirst, kMiddle, kLast };

// RocksDB does not install the header of its own CRC-32C.
constexpr std::array<uint32_t, 256> kCrcTable = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0x82F63B78 : 0);
    table[byte] = crc;
  }
  return table;
}();

uint32_t MaskedCrc(std::string_view bytes) {
  uint32_t crc = ~0U;
  for (const char byte : bytes) crc = (crc >> 8) ^ kCrcTable[(crc ^ byte) & 0xFF];
  return std::rotr(~crc, 15) + 0xA282EAD8;
}

uint32_t LittleEndian(std::string_view bytes) {
  uint32_t value = 0;
  for (size_t i = bytes.size(); i-- > 0;) value = value << 8 | static_cast<uint8_t>(bytes[i]);
  return value;
}

size_t LeftInBlock(size_t offset) { return kBlockSize - offset % kBlockSize; }

// The size of the good fragment at `offset`, or zero.
size_t FragmentSize(std::string_view log, size_t offset) {
  const std::string_view rest = log.substr(offset, LeftInBlock(offset));
  if (rest.size() < kHeaderSize) return 0;
  const uint32_t type = LittleEndian(rest.substr(6, 1));
  const size_t length = LittleEndian(rest.substr(4, 2));
  if (type < kWhole || type > kLast || kHeaderSize + length > rest.size()) return 0;
  const bool intact = MaskedCrc(rest.substr(6, 1 + length)) == LittleEndian(rest.substr(0, 4));
  return intact ? kHeaderSize + length : 0;
}

}  // namespace

LogDamage ReadLog(std::string_view log, const std::function<void(const std::string&)>& take) {
  LogDamage damage;
  std::string record;
  // Every fragment of `record` so far has been read.
  bool open = false;
  const auto give_up_record = [&] {
    damage.bytes += record.size();
    record.clear();
    open = false;
  };
  for (size_t offset = 0; offset < log.size();) {
    if (LeftInBlock(offset) < kHeaderSize) {
      offset += LeftInBlock(offset);
      continue;
    }
    const size_t size = FragmentSize(log, offset);
    if (size == 0) {
      give_up_record();
      ++damage.bytes;
      ++offset;
      continue;
    }
    const char type = log[offset + kHeaderSize - 1];
    if (type == kWhole || type == kFirst) {
      give_up_record();
      open = true;
    }
    damage.inside |= damage.bytes > 0;
    record += log.substr(offset + kHeaderSize, size - kHeaderSize);
    offset += size;
    if (type == kFirst || type == kMiddle) continue;
    if (open) {
      take(record);
      record.clear();
    }
    give_up_record();
  }
  give_up_record();
  return damage;
}

}  // namespace esm::storage
