#include "server/access/certificates.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "spdlog/spdlog.h"

namespace esm::server {
namespace {

absl::StatusOr<TlsMaterial> Read(const TlsFiles& files) {
  absl::StatusOr<net::Identity> identity = net::ReadIdentity(files.cert, files.key);
  if (!identity.ok()) return identity.status();
  if (files.client_ca.empty()) return TlsMaterial{*std::move(identity)};
  absl::StatusOr<std::string> authorities = net::ReadAuthorities(files.client_ca);
  if (!authorities.ok()) return authorities.status();
  return TlsMaterial{*std::move(identity), *std::move(authorities)};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Certificates>> Certificates::Open(const TlsFiles& files) {
  absl::StatusOr<TlsMaterial> material = Read(files);
  if (!material.ok()) return material.status();
  return std::unique_ptr<Certificates>(new Certificates(files, *std::move(material)));
}

Certificates::Certificates(TlsFiles files, TlsMaterial material)
    : files_(std::move(files)), current_(std::make_shared<TlsMaterial>(std::move(material))) {}

void Certificates::Refresh() {
  absl::StatusOr<TlsMaterial> material = Read(files_);
  const std::lock_guard lock(mutex_);
  const std::string error(material.status().message());
  if (std::exchange(refresh_error_, error) != error && !error.empty()) {
    spdlog::error("the earlier TLS files stay in force: {}", error);
  }
  if (!material.ok() || *material == *current_) return;
  current_ = std::make_shared<TlsMaterial>(*std::move(material));
  spdlog::info("new connections use the renewed TLS files");
}

std::shared_ptr<const TlsMaterial> Certificates::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

std::string Certificates::Problem(absl::Time now) const {
  const std::lock_guard lock(mutex_);
  if (!refresh_error_.empty()) return "the earlier TLS files stay in force: " + refresh_error_;
  const std::string invalidity = net::DescribeInvalidity(current_->identity, now);
  return invalidity.empty() ? ""
                            : absl::StrFormat("the certificate %s %s", files_.cert, invalidity);
}

}  // namespace esm::server
