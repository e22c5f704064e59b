# The script names its own interpreter, so Bazel needs no rules for Python.
sh_test(
    name = "guides_test",
    srcs = ["guides_test.py"],
    data = [
        "guide.py",
        "own-policy.yaml",
        "//:README.md",
        "//cli:esmctl",
        "//client:esmclient.h",
        "//client:libesmclient.so.0",
        "//client/examples:mme.c",
        "//docs:example",
        "//docs:pages",
        "//server:esmd",
        "//tools/demo",
    ],
)
