#pragma once

#include "policy/yaml/diagnostic.h"
#include "policy/yaml/yaml.h"

namespace esm::policy {

// Reads each `acknowledge` of a policy, and has `report` drop those warnings from now on. At the
// top level one covers everything; in an entry it covers that entry, and for a list its file too.
void ReadAcknowledgements(const Node& root, Report& report);

}  // namespace esm::policy
