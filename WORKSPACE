workspace(name = "esmd")

load("//third_party:debian_bazel.bzl", "debian_bazel_repositories")

debian_bazel_repositories()
