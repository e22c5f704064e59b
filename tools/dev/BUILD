filegroup(
    name = "requirements",
    srcs = [
        "common.sh",
        "requirements.sh",
    ],
    visibility = ["//tests/dev:__pkg__"],
)
