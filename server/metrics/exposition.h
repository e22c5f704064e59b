// Counts and status, in the form in which Prometheus is given them.
#pragma once

#include <optional>
#include <vector>

#include "esm/v1/admin.pb.h"
#include "prometheus/metric_family.h"
#include "server/decision_log/decision_log.h"
#include "server/metrics/counts.h"

namespace esm::server {

std::vector<prometheus::MetricFamily> Expose(const Counts& counts,
                                             const v1::GetStatusResponse& status,
                                             const std::optional<DecisionLogCounts>& decision_log);

}  // namespace esm::server
