// Bytes, files, programs and waiting, for any test.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace esm::test {

// Spaces are ignored.
std::string FromHex(const std::string& hex);
std::string ToHex(const std::string& bytes);

// A new, empty directory under the test's own.
std::string MakeTempDir();
// Writes a file of that name in a new directory, and gives its path.
std::string WriteTempFile(const std::string& name, const std::string& content);
std::string ReadFile(const std::string& path);

// The path of a file of real devices' messages. Empty if ESMD_FIELD_DATA is not set.
std::string FieldDataPath(const std::string& name);

struct ProgramResult {
  // 128 plus the signal, if one ended it.
  int exit_code = 0;
  std::string out;
  std::string err;
};

// Runs a program to its end, with no shell. It is looked up in PATH unless it has a slash.
ProgramResult RunProgram(const std::vector<std::string>& arguments, const std::string& input = "");

// For a test with //cli:esmctl in its data.
ProgramResult RunEsmctl(std::vector<std::string> arguments, const std::string& input = "");

// Polls for up to a minute, and says whether the condition came to hold.
bool Eventually(const std::function<bool()>& condition);

}  // namespace esm::test
