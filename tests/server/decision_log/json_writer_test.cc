// The expected text is that of Protobuf's own printer.
#include "server/decision_log/json_writer.h"

#include <random>
#include <string>

#include "esm/v1/decision_log.pb.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"

namespace esm::test {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

std::string RandomText(std::mt19937& random) {
  constexpr const char* kPieces[] = {"a",    "internet", "\"",     "\\",     "<", "\n",
                                     "\x1b", "\x7f",     "\u00e9", "\u202e", " ", "\U0001F4F6"};
  std::string text;
  for (int left = random() % 4; left > 0; --left) text += kPieces[random() % std::size(kPieces)];
  return text;
}

void Fill(Message& message, std::mt19937& random);

void SetOrAdd(Message& message, const FieldDescriptor& field, std::mt19937& random) {
  const Reflection& reflection = *message.GetReflection();
  const bool repeated = field.is_repeated();
  const auto store = [&](auto set, auto add, auto value) {
    (reflection.*(repeated ? add : set))(&message, &field, value);
  };
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return Fill(repeated ? *reflection.AddMessage(&message, &field)
                           : *reflection.MutableMessage(&message, &field),
                  random);
    case FieldDescriptor::CPPTYPE_UINT32:
      return store(&Reflection::SetUInt32, &Reflection::AddUInt32, random() >> random() % 33);
    case FieldDescriptor::CPPTYPE_BOOL:
      return store(&Reflection::SetBool, &Reflection::AddBool, random() % 2 == 0);
    case FieldDescriptor::CPPTYPE_ENUM:
      return store(&Reflection::SetEnumValue, &Reflection::AddEnumValue,
                   static_cast<int>(random() % 40) - 2);
    case FieldDescriptor::CPPTYPE_STRING:
      if (repeated) return reflection.AddString(&message, &field, RandomText(random));
      return reflection.SetString(&message, &field, RandomText(random));
    default: FAIL() << "JsonWriter and this test must learn the type of " << field.full_name();
  }
}

void Fill(Message& message, std::mt19937& random) {
  const Descriptor& type = *message.GetDescriptor();
  const Reflection& reflection = *message.GetReflection();
  if (type.well_known_type() != Descriptor::WELLKNOWNTYPE_UNSPECIFIED) {
    reflection.SetInt64(&message, type.FindFieldByName("seconds"), random() >> random() % 33);
    reflection.SetInt32(&message, type.FindFieldByName("nanos"), random() % 3 * 250'000);
    return;
  }
  for (int i = 0; i < type.field_count(); ++i) {
    for (int left = random() % 3; left > 0; --left) SetOrAdd(message, *type.field(i), random);
  }
}

std::string Expected(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  EXPECT_TRUE(google::protobuf::util::MessageToJsonString(message, &json, options).ok());
  return json;
}

TEST(JsonWriter, WritesAnyEntryAsProtobufDoes) {
  const server::JsonWriter writer(*v1::DecisionLogEntry::descriptor());
  for (int seed = 0; seed < 500; ++seed) {
    std::mt19937 random(seed);
    v1::DecisionLogEntry entry;
    Fill(entry, random);
    std::string json;
    ASSERT_TRUE(writer.Append(entry.SerializeAsString(), json)) << "seed " << seed;
    ASSERT_EQ(json, Expected(entry)) << "seed " << seed;
  }
}

TEST(JsonWriter, LeavesOutFieldsOfALaterRelease) {
  v1::DecideRequest request;
  request.add_active_ptis(5);
  request.set_explain(true);
  const std::string expected = Expected(request);
  auto& unknown = *request.GetReflection()->MutableUnknownFields(&request);
  unknown.AddVarint(v1::DecideRequest::kImsiFieldNumber, 7);
  unknown.AddLengthDelimited(900, "secret");
  std::string json;
  ASSERT_TRUE(
      server::JsonWriter(*request.GetDescriptor()).Append(request.SerializeAsString(), json));
  EXPECT_EQ(json, expected);
}

TEST(JsonWriter, RefusesADurationOutOfRange) {
  v1::Failure failure;
  failure.mutable_pgw_back_off_time()->set_seconds(int64_t{1} << 60);
  std::string json;
  EXPECT_FALSE(
      server::JsonWriter(*failure.GetDescriptor()).Append(failure.SerializeAsString(), json));
}

}  // namespace
}  // namespace esm::test
