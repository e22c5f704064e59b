cc_test(
    name = "respond_test",
    srcs = glob(["*_test.cc"]),
    tags = ["asan"],
    deps = [
        "//server/respond",
        "//third_party:gtest_main",
        "//third_party:protobuf",
    ],
)
