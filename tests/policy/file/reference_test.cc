// Keeps docs/policy.md in step with the schemas.
#include <set>
#include <string>

#include "esm/v1/policy_test.pb.h"
#include "gtest/gtest.h"
#include "policy/yaml/schema.h"
#include "tests/policy/file/policies.h"
#include "tests/support/support.h"

namespace esm::policy {
namespace {

using google::protobuf::Descriptor;

std::string Page() { return test::ReadFile("docs/policy.md"); }

// The page refers elsewhere for the causes, the verdicts and the fields of a request.
void CollectWords(const Descriptor& type, std::set<std::string>& words) {
  for (int i = 0; i < type.field_count(); ++i) {
    const auto* field = type.field(i);
    if (field != BareField(type)) words.emplace(field->name());
    if (field->is_map()) field = field->message_type()->map_value();
    if (HasKeys(*field) && field->name() != "send") CollectWords(*field->message_type(), words);
    const auto* values = field->enum_type();
    if (values == nullptr || values->name() == "EsmCause" || values->name() == "Verdict") continue;
    for (const std::string& value : Spellings(*values)) words.insert(value);
  }
}

TEST(Reference, NamesEveryKeyAndValue) {
  std::set<std::string> words;
  CollectWords(*v1::PolicyFile::descriptor(), words);
  CollectWords(*v1::PolicyTestFile::descriptor(), words);
  for (const CheckInfo& check : AllChecks()) {
    if (check.remappable) words.emplace(check.name);
  }
  for (const Warning each : warning::kAll) words.emplace(each.name);
  const std::string page = Page();
  for (const std::string& word : words) {
    EXPECT_TRUE(page.find('`' + word + '`') != std::string::npos ||
                page.find(word + ": ") != std::string::npos)
        << word;
  }
}

TEST(Reference, StartsWithAPolicyThatDrawsNoWarning) {
  const std::string page = Page();
  const size_t start = page.find("```yaml\n") + 8;
  EXPECT_EQ(Diagnostics(page.substr(start, page.find("```", start) - start)), "");
}

}  // namespace
}  // namespace esm::policy
