#include "nas/digits.h"

#include "gtest/gtest.h"

namespace esm::nas {
namespace {

TEST(Hex, IsPairsOfDigitsAndNothingElse) {
  EXPECT_EQ(ParseHex(""), "");
  EXPECT_EQ(ParseHex("00fFA7"), std::string("\x00\xff\xa7", 3));
  for (const char* text : {"0", "0g", "g0", "-1", "+1", " 1", "0x01"}) {
    EXPECT_EQ(ParseHex(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace esm::nas
