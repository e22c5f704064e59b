filegroup(
    name = "demo",
    srcs = [
        "policy.yaml",
        "run.sh",
    ],
    visibility = ["//tests:__subpackages__"],
)
