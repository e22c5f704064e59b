// Precompiled for clang-tidy, which would otherwise spend most of its time parsing these for each
// file. The build does not use it, and so still finds a missing #include.
#pragma once

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <future>
#include <random>
#include <thread>

#include "CLI/CLI.hpp"
#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "esm/v1/admin.grpc.pb.h"
#include "esm/v1/decision.grpc.pb.h"
#include "esm/v1/policy.pb.h"
#include "gmock/gmock.h"
#include "grpcpp/grpcpp.h"
#include "spdlog/spdlog.h"
