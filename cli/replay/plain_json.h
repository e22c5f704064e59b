#pragma once

#include <string_view>

#include "google/protobuf/message.h"

namespace esm::cli {

// Reads the JSON mapping of Protobuf as Protobuf's own printer writes it with the field names of
// the .proto file, in a tenth of the time that its parser takes. Gives false for anything else,
// valid or not, and then leaves `message` half filled.
bool MergePlainJson(std::string_view json, google::protobuf::Message& message);

}  // namespace esm::cli
