/* Only the C API is exported. Functions that a later release adds go into a new node. */
ESMCLIENT_0 {
  global:
    esmc_*;
  local:
    *;
};
