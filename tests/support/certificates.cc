#include "tests/support/certificates.h"

#include <vector>

#include "absl/time/clock.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

CertificateFiles NewPaths() {
  const std::string directory = MakeTempDir();
  return {directory + "/cert.pem", directory + "/key.pem"};
}

std::string Openssl(std::vector<std::string> arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), "openssl");
  const ProgramResult result = RunProgram(arguments, input);
  EXPECT_EQ(result.exit_code, 0) << result.err;
  return result.out;
}

// Writes a new key, and gives the request for its certificate.
std::string Request(const std::string& name, const std::string& key, const std::string& extension) {
  return Openssl({"req", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc",
                  "-keyout", key, "-subj", "/CN=" + name, "-addext", extension});
}

}  // namespace

Authority::Authority(const std::string& name) : files_(NewPaths()) {
  Openssl({"x509", "-req", "-copy_extensions", "copy", "-key", files_.key, "-out", files_.cert},
          Request(name, files_.key, "basicConstraints=critical,CA:TRUE"));
}

CertificateFiles Authority::Issue(const std::string& name, int days) const {
  CertificateFiles issued = NewPaths();
  Openssl({"x509", "-req", "-copy_extensions", "copy", "-CA", files_.cert, "-CAkey", files_.key,
           "-days", std::to_string(days), "-out", issued.cert},
          Request(name, issued.key, "subjectAltName=DNS:" + name + ",IP:127.0.0.1"));
  // OpenSSL 3.5 takes no end in the past, and counts in whole seconds.
  if (days == 0) absl::SleepFor(absl::Seconds(1));
  return issued;
}

}  // namespace esm::test
