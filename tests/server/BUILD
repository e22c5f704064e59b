cc_test(
    name = "server_test",
    srcs = [
        "access_test.cc",
        "batch_test.cc",
    ],
    tags = ["asan"],
    deps = [
        "//server:batch",
        "//server/access",
        "//third_party:gtest_main",
    ],
)
