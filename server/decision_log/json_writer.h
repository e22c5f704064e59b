#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "google/protobuf/descriptor.h"

namespace esm::server {

// Writes what Protobuf's MessageToJsonString() does with the proto's own field names, in a
// twentieth of the time, which a storm needs. It knows the kinds of field that decision_log.proto
// reaches. Thread-safe.
class JsonWriter {
 public:
  // The type must not contain itself.
  explicit JsonWriter(const google::protobuf::Descriptor& type);

  // `message` is as Protobuf serializes it. False if JSON cannot hold it, as for a duration that is
  // out of range; `json` then ends in a part of it.
  [[nodiscard]] bool Append(std::string_view message, std::string& json) const;

 private:
  struct Field {
    // Zero: no field has this number.
    uint32_t tag = 0;
    google::protobuf::FieldDescriptor::Type type;
    bool repeated = false;
    bool packed = false;
    // With its quotes and its colon.
    std::string key;
    // Of an enum, by number and with their quotes.
    std::vector<std::string> names;
    std::unique_ptr<JsonWriter> message;
  };

  static bool AppendNumber(const Field& field, uint64_t number, std::string& json);
  static bool AppendSized(const Field& field, std::string_view bytes, std::string& json);

  const google::protobuf::Descriptor::WellKnownType well_known_type_;
  // By number.
  std::vector<Field> fields_;
};

}  // namespace esm::server
