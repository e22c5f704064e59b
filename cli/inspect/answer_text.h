// Answers and forecasts as text for people.
#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>

#include "esm/v1/decision.pb.h"
#include "nas/types.h"

namespace esm::cli {

// One indented line, with the value in a column.
void PrintField(std::ostream& out, std::string_view label, std::string_view value);

std::string DescribeEmmCause(uint32_t cause);
std::string Describe(const nas::ReAttempt& re_attempt);

void PrintForecast(std::ostream& out, const v1::UeForecast& forecast);

void PrintAnswer(std::ostream& out, const v1::DecideResponse& answer);

}  // namespace esm::cli
