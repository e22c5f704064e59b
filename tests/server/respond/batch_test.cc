#include "server/respond/batch.h"

#include <random>

#include "google/protobuf/unknown_field_set.h"
#include "gtest/gtest.h"

namespace esm::server {
namespace {

TEST(Batch, IsWrittenAsProtobufWouldWriteIt) {
  v1::DecideStreamResponse whole;
  std::string appended;
  // Each side of the lengths at which a varint grows.
  for (const int size : {0, 125, 126, 16'380, 16'381}) {
    v1::DecideResponse& response = *whole.add_responses();
    response.set_apn(std::string(size, 'a'));
    AppendToBatch(response, appended);
  }
  EXPECT_EQ(appended, whole.SerializeAsString());
}

TEST(Batch, HoldsOneTo1024Requests) {
  v1::DecideStreamRequest batch;
  std::vector<std::string_view> requests;
  for (int count = 0; count <= 1025; ++count, batch.add_requests()) {
    EXPECT_EQ(SplitBatch(batch.SerializeAsString(), requests).ok(), count >= 1 && count <= 1024);
  }
}

// Protobuf's own parser is the judge, of damaged messages and of fields from a later release.
TEST(Batch, IsReadAsProtobufWouldReadIt) {
  v1::DecideStreamRequest original;
  for (const int size : {0, 3, 200}) {
    original.add_requests()->set_nas_pdu(std::string(size, '\x08'));
  }
  std::mt19937 random(1);
  int readable = 0;
  for (int i = 0; i < 5000; ++i) {
    std::string message = "\x10\x07" + original.SerializeAsString();
    message[random() % 20] = static_cast<char>(random());
    if (i % 4 == 0) message.resize(random() % message.size());

    std::vector<std::string_view> requests;
    const bool split = SplitBatch(message, requests).ok();
    v1::DecideStreamRequest expected;
    if (!expected.ParseFromString(message) || expected.requests().empty()) continue;
    ++readable;
    ASSERT_TRUE(split);
    ASSERT_EQ(requests.size(), expected.requests_size());
    for (int j = 0; j < expected.requests_size(); ++j) {
      v1::DecideRequest request;
      ASSERT_TRUE(request.ParseFromArray(requests[j].data(), requests[j].size()));
      EXPECT_EQ(request.SerializeAsString(), expected.requests(j).SerializeAsString());
    }
  }
  EXPECT_GT(readable, 500);
}

TEST(Batch, MayHoldUnknownFieldsOfEveryWireType) {
  v1::DecideStreamRequest batch;
  batch.add_requests()->set_imsi("1");
  google::protobuf::UnknownFieldSet& unknown = *batch.GetReflection()->MutableUnknownFields(&batch);
  unknown.AddVarint(90, ~uint64_t{0});
  unknown.AddFixed32(91, 1);
  unknown.AddFixed64(92, 1);
  unknown.AddLengthDelimited(93, "later");
  unknown.AddGroup(94)->AddGroup(95)->AddLengthDelimited(1, "no request");
  const std::string twice = batch.SerializeAsString() + batch.SerializeAsString();
  std::vector<std::string_view> requests;
  ASSERT_TRUE(SplitBatch(twice, requests).ok());
  EXPECT_EQ(requests.size(), 2);

  EXPECT_FALSE(SplitBatch(twice.substr(0, twice.size() - 2), requests).ok()) << "an open group";
  EXPECT_FALSE(SplitBatch(twice + std::string(1 << 20, '\x13'), requests).ok()) << "deep groups";
}

TEST(Batch, ThatIsCutShortIsRefused) {
  std::vector<std::string_view> requests;
  EXPECT_TRUE(SplitBatch("\x0a\x02\x60\x01", requests).ok());
  EXPECT_FALSE(SplitBatch("\x0a\x02\x60\x01\x0a\x02\x60", requests).ok());
  EXPECT_FALSE(SplitBatch("\x0a\x02\x60\x01\x8a", requests).ok());
}

}  // namespace
}  // namespace esm::server
