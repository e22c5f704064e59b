// json_schema DESCRIPTOR_SET MESSAGE prints the JSON Schema of the YAML file that MESSAGE
// describes. The descriptor set is read for its comments, which generated code leaves out.
#include <fstream>
#include <iostream>
#include <string>

#include "absl/strings/str_replace.h"
#include "esm/v1/policy.pb.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor.pb.h"
#include "nlohmann/json.hpp"
#include "policy/yaml/schema.h"
#include "policy/yaml/text.h"

namespace esm::cli {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::EnumDescriptor;
using google::protobuf::FieldDescriptor;
using Json = nlohmann::ordered_json;

template <typename Element>
Json Described(const Element& element, Json schema) {
  google::protobuf::SourceLocation location;
  if (element.GetSourceLocation(&location) && !location.leading_comments.empty()) {
    schema["description"] =
        absl::StrReplaceAll(std::string(policy::Trim(location.leading_comments)), {{"\n", ""}});
  }
  return schema;
}

Json Type(Json type) { return {{"type", std::move(type)}}; }

Json AnyOf(Json first, Json second) {
  return {{"anyOf", Json::array({std::move(first), std::move(second)})}};
}

class Generator {
 public:
  Json Document(const Descriptor& root) {
    Json document = {{"$schema", "http://json-schema.org/draft-07/schema#"}};
    document.update(Described(root, OfKeys(root)));
    document["patternProperties"] = {{R"(^(x-|\$schema$))", true}};
    document["definitions"] = definitions_;
    return document;
  }

 private:
  template <typename Element>
  Json Reference(const Element& element) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): newer Protobuf gives a view.
    const std::string name(element.name());
    if (!definitions_.contains(name)) {
      Json definition = Described(element, Define(element));
      definitions_[name] = std::move(definition);
    }
    // Draft 7 ignores whatever stands beside a "$ref", a description too.
    return {{"allOf", Json::array({{{"$ref", "#/definitions/" + name}}})}};
  }

  static Json Define(const EnumDescriptor& type) {
    Json values = policy::Spellings(type);
    if (type.full_name() == v1::EsmCause_descriptor()->full_name()) {
      for (int i = 1; i < type.value_count(); ++i) {
        values.push_back(type.value(i)->number());
        values.push_back("#" + std::to_string(type.value(i)->number()));
      }
    }
    return {{"enum", values}};
  }

  Json Define(const Descriptor& type) {
    const FieldDescriptor* bare = policy::BareField(type);
    return bare == nullptr ? OfKeys(type) : AnyOf(OfField(*bare), OfKeys(type));
  }

  Json OfKeys(const Descriptor& type) {
    Json schema = {{"type", "object"}, {"additionalProperties", false}};
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor& field = *type.field(i);
      if (&field == policy::BareField(type)) continue;
      schema["properties"][std::string(field.name())] = Described(field, OfField(field));
      if (field.options().GetExtension(v1::needed)) schema["required"].push_back(field.name());
    }
    return schema;
  }

  Json OfField(const FieldDescriptor& field) {
    if (field.is_map()) {
      const FieldDescriptor& values = *field.message_type()->map_value();
      return {{"type", Json::array({"object", "null"})},
              {"additionalProperties",
               policy::HasKeys(values) ? AnyOf(OfValue(values), Type("null")) : OfValue(values)}};
    }
    if (!field.is_repeated()) return OfValue(field);
    const Json type = policy::HasKeys(field) ? Json::array({"array", "null"}) : Json("array");
    return AnyOf({{"type", type}, {"items", OfValue(field)}}, OfValue(field));
  }

  Json OfValue(const FieldDescriptor& field) {
    if (policy::HasKeys(field)) return Reference(*field.message_type());
    switch (field.cpp_type()) {
      case FieldDescriptor::CPPTYPE_ENUM: return Reference(*field.enum_type());
      case FieldDescriptor::CPPTYPE_BOOL: return Type("boolean");
      case FieldDescriptor::CPPTYPE_UINT32: return Type("integer");
      // An editor takes an unquoted IMSI for a number.
      default: return Type(Json::array({"string", "number"}));
    }
  }

  Json definitions_ = Json::object();
};

int Run(const std::string& path, const std::string& message) {
  std::ifstream input(path, std::ios::binary);
  google::protobuf::FileDescriptorSet files;
  google::protobuf::DescriptorPool pool;
  if (files.ParseFromIstream(&input)) {
    for (const auto& file : files.file()) pool.BuildFile(file);
  }
  const Descriptor* root = pool.FindMessageTypeByName(message);
  if (root == nullptr) {
    std::cerr << path << " does not describe " << message << '\n';
    return 1;
  }
  std::cout << Generator().Document(*root).dump(2) << '\n';
  return 0;
}

}  // namespace
}  // namespace esm::cli

int main(int argc, char** argv) {
  if (argc == 3) return esm::cli::Run(argv[1], argv[2]);
  std::cerr << "Usage: json_schema DESCRIPTOR_SET MESSAGE\n";
  return 2;
}
