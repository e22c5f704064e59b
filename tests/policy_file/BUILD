cc_test(
    name = "policy_file_test",
    size = "small",
    srcs = glob(["*_test.cc"]) + ["policies.h"],
    data = [
        "core.yaml",
        "//docs:policy.md",
    ],
    deps = [
        "//policy/file:covers",
        "//policy/file:document",
        "//policy/file:load",
        "//policy/file:printable",
        "//proto:policy_test_proto",
        "//tests/support",
    ],
)

cc_binary(
    name = "load_cost",
    testonly = True,
    srcs = ["load_cost.cc"],
    deps = ["//policy/file:load"],
)
