cc_test(
    name = "nas_test",
    size = "medium",
    srcs = glob(["*_test.cc"]),
    deps = [
        "//nas:apn",
        "//nas:digits",
        "//nas:downlink",
        "//nas:hex",
        "//nas:tft",
        "//nas:uplink",
        "//tests/support:samples",
        "//tests/support:tshark",
    ],
)
