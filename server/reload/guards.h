// What keeps a bad export from going live.
#pragma once

#include <string>
#include <vector>

#include "policy/yaml/diagnostic.h"
#include "server/reload/edition.h"

namespace esm::server {

// An error for each list of `next` that is no list, or, unless `force`, that has shrunk too far.
std::vector<policy::Diagnostic> Objections(const Edition& live, const Edition& next, bool force);

// For a start, which has no old policy to stay with: replaces each list file of `next` that a
// reload would refuse by its copy in `last`, which may be null. Gives a sentence for each such
// list.
std::vector<std::string> MendLists(const Edition* last, Edition& next);

}  // namespace esm::server
