// Certificates made on the spot, with the openssl program.
#pragma once

#include <string>

namespace esm::test {

// The paths of two PEM files.
struct CertificateFiles {
  std::string cert;
  std::string key;
};

class Authority {
 public:
  explicit Authority(const std::string& name);

  const std::string& cert() const { return files_.cert; }

  // For a client or a server, with the DNS name `name` and the address 127.0.0.1. With no days it
  // has expired.
  CertificateFiles Issue(const std::string& name, int days = 1) const;

 private:
  CertificateFiles files_;
};

}  // namespace esm::test
