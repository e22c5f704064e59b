/* A program of the first release. The header beside it is that release's, and must not change. */
#include <poll.h>
#include <stdio.h>

#include "tests/client/abi_0/esmclient.h"

static void print(esmc_answer* answer) {
  printf("tag=%d rpc=%d status=%d fallback=%d verdict=%d cause=%d seconds=%d cleared=%d by=%s",
         (int)answer->tag, (int)answer->rpc, answer->status, answer->fallback, (int)answer->verdict,
         (int)answer->esm_cause, answer->back_off ? (int)answer->back_off->seconds : 0,
         (int)answer->cleared, answer->decided_by);
  if (answer->explanation) printf(" retry=%d", (int)answer->explanation->ue_forecast->retry);
  putchar('\n');
  esmc_answer_free(answer);
}

static void print_next(esmc_client* client) {
  struct pollfd watched = {.fd = esmc_fd(client), .events = POLLIN};
  if (poll(&watched, 1, 60000) == 1) print(esmc_next_answer(client));
}

int main(int argc, char** argv) {
  const esmc_options options = {.struct_size = sizeof options,
                                .servers = (const char* const*)argv + 1,
                                .server_count = argc - 1,
                                .timeout_ms = 60000,
                                .max_pending = 1};
  esmc_client* client;
  if (esmc_open(&options, &client) != ESMC_OK) return 1;

  const esmc_esm_request decoded = {sizeof decoded, ESMC_PROCEDURE_PDN_CONNECTIVITY, 1, "busy",
                                    ESMC_PDN_TYPE_IPV4};
  const esmc_access access = {.struct_size = sizeof access, .serving_plmn = "001-01"};
  const esmc_subscribed_apn apns[] = {{sizeof *apns, "internet"}, {sizeof *apns, "busy"}};
  const esmc_subscription subscription = {sizeof subscription, apns, 2};
  esmc_decide_request request = {.struct_size = sizeof request,
                                 .imsi = "001010000000001",
                                 .request = &decoded,
                                 .access = &access,
                                 .subscription = &subscription,
                                 .explain = true};
  esmc_submit_decide(client, &request, 1, 0);
  printf("full=%d\n", esmc_submit_decide(client, &request, 2, 0) == ESMC_QUEUE_FULL);
  print_next(client);

  const esmc_clear_back_off_request clear = {sizeof clear, request.imsi};
  esmc_submit_clear_back_off(client, &clear, 3, 0);
  print_next(client);

  esmc_answer* local;
  request.explain = false;
  if (esmc_decide_locally(client, &request, &local) == ESMC_OK) print(local);
  esmc_close(client);
  return 0;
}
