#include "server/reload/contents.h"

#include <algorithm>
#include <string>

#include "policy/yaml/printable.h"
#include "policy/yaml/text.h"

namespace esm::server {

v1::GetPolicyResponse Contents(const Edition& edition, bool with_source) {
  v1::GetPolicyResponse contents;
  for (const policy::Part& part : edition.loaded.outline) {
    if (part.section == "apns") contents.add_apns(part.name);
    if (part.section != "rules") continue;
    const uint64_t matches = edition.matches[contents.rules_size()];
    v1::GetPolicyResponse::Rule& rule = *contents.add_rules();
    rule.set_name(part.name);
    rule.set_line(part.line);
    rule.set_matches(matches);
  }
  for (const policy::ListSummary& summary : edition.loaded.lists) {
    v1::GetPolicyResponse::List& list = *contents.add_lists();
    list.set_name(summary.name);
    list.set_path(policy::Printable(summary.path));
    if (summary.size) list.set_size(*summary.size);
  }
  if (with_source) {
    std::string text = policy::DecodeText(edition.files.policy().content()).value_or("");
    // A comment may be in a legacy code page.
    if (!policy::IsUtf8(text)) {
      std::ranges::replace_if(text, [](unsigned char c) { return c > 0x7F; }, '?');
    }
    contents.set_source(text);
  }
  return contents;
}

}  // namespace esm::server
