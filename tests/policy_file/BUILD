cc_test(
    name = "policy_file_test",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    data = glob(["*.yaml"]),
    deps = [
        "//policy/file:load",
        "//tests/support",
    ],
)
