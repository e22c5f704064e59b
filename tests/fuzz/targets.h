// What is fuzzed. Each function takes any bytes, and aborts if something that must hold does not.
#pragma once

#include <string_view>

namespace esm::test {

void Require(bool holds, std::string_view what);

// Two bytes that choose what the MME knows, then a UE's message, which is decided.
void FuzzUplink(std::string_view input);
// A network's message, which is read, forecast, and written again.
void FuzzDownlink(std::string_view input);
// A policy file, which decides some requests if it loads.
void FuzzPolicy(std::string_view input);
// A list file, used under each kind of key.
void FuzzListFile(std::string_view input);

}  // namespace esm::test
