#pragma once

#include <cstdint>
#include <initializer_list>

namespace esm::policy {

// A set of the values of an enum that are under 32.
template <typename Enum>
class EnumSet {
 public:
  constexpr EnumSet() = default;
  constexpr EnumSet(std::initializer_list<Enum> values) {
    for (const Enum value : values) Add(value);
  }

  constexpr void Add(Enum value) { bits_ |= Bit(value); }
  constexpr bool Contains(Enum value) const { return (bits_ & Bit(value)) != 0; }
  constexpr bool empty() const { return bits_ == 0; }
  // For a set in which empty means "any".
  constexpr bool Admits(Enum value) const { return empty() || Contains(value); }

  constexpr EnumSet operator&(EnumSet other) const {
    other.bits_ &= bits_;
    return other;
  }
  constexpr EnumSet operator|(EnumSet other) const {
    other.bits_ |= bits_;
    return other;
  }
  bool operator==(const EnumSet&) const = default;

 private:
  static constexpr uint32_t Bit(Enum value) {
    const auto number = static_cast<uint32_t>(value);
    return number < 32 ? uint32_t{1} << number : 0;
  }

  uint32_t bits_ = 0;
};

}  // namespace esm::policy
