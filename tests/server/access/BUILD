cc_test(
    name = "access_test",
    srcs = glob(["*_test.cc"]),
    tags = ["asan"],
    deps = [
        "//server/access",
        "//third_party:gtest_main",
    ],
)
