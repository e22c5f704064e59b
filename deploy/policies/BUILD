filegroup(
    name = "policies",
    srcs = glob(
        ["**"],
        exclude = ["BUILD"],
    ),
    visibility = ["//visibility:public"],
)

exports_files(glob(["*.yaml"]))
