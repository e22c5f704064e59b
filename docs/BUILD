# For the tests that keep the pages in step with the code.
package(default_visibility = ["//tests:__subpackages__"])

exports_files(glob(["*.md"]))

filegroup(
    name = "pages",
    srcs = glob(["*.md"]),
)

filegroup(
    name = "example",
    srcs = glob(["example/*"]),
)
