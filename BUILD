# The layers: nas <- policy <- storage <- server, with cli and client beside server,
# and net below those three.
# A layer's targets are visible to the group named for it, and to nothing below.

package_group(
    name = "programs",
    packages = [
        "//cli/...",
        "//client/...",
        "//server/...",
        "//tests/...",
    ],
)

package_group(
    name = "storage_users",
    packages = [
        "//server/...",
        "//storage/...",
        "//tests/...",
    ],
)

package_group(
    name = "policy_users",
    includes = [
        ":programs",
        ":storage_users",
    ],
    packages = ["//policy/..."],
)

exports_files(
    ["README.md"],
    visibility = ["//tests:__subpackages__"],
)

cc_library(
    name = "version",
    hdrs = ["version.h"],
    visibility = [":programs"],
)
