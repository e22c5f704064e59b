// Tells which SCTP association a message came by, though either end may have several addresses.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "cli/capture/s1ap.h"

namespace esm::cli {

struct Ue;

// What lies between one eNB and one MME.
struct Association {
  // The first address of the MME that was seen. Its other addresses lead to the same name.
  Endpoint mme;
  std::string enb_port;
  // Whether a verification tag was seen towards the eNB, and towards the MME.
  std::array<bool, 2> tagged = {};
  // By the eNB's id.
  std::map<uint32_t, std::shared_ptr<Ue>> ues;
  std::set<uint32_t> nb_iot_tracking_areas;
};

class Associations {
 public:
  // `answers` says that it goes on with a UE's connection, which its association would then have.
  Association& Of(const S1apMessage& message, bool to_mme, bool answers);

 private:
  std::shared_ptr<Association> FindOtherHalf(const S1apMessage& message, bool to_mme) const;

  // By the ends of the eNB and the MME.
  std::map<std::pair<Endpoint, Endpoint>, std::shared_ptr<Association>> by_path_;
  // By the two ports and the verification tag, which are the same on every path (RFC 9260, 8.5).
  std::map<std::tuple<std::string, std::string, uint32_t>, std::shared_ptr<Association>> by_tag_;
  std::map<Endpoint, Endpoint> mme_names_;
};

}  // namespace esm::cli
