cc_test(
    name = "lint_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    deps = [
        "//tests/policy/file:policies",
        "//third_party:gtest_main",
    ],
)
