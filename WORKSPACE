workspace(name = "esmd")

load("//third_party:debian_bazel.bzl", "debian_bazel_repositories")
load("//third_party:libraries.bzl", "system_libraries")

debian_bazel_repositories()

system_libraries()
