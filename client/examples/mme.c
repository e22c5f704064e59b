/* An MME in miniature: one poll loop that takes NAS messages and prints what it would send.
 *
 *   cc -o mme mme.c $(pkg-config --cflags --libs esmclient)
 *   echo 001010000000001 0201d011 | ./mme
 *
 * A line of input is an IMSI (or "-" for none) and an uplink NAS message in hex. These may follow:
 *   HEX                the ESM INFORMATION RESPONSE
 *   attach             the message is the ESM container of an ATTACH REQUEST
 *   gateway=113,0x25   after an accept, the gateway gives this GTPv2 cause and PGW back-off octet
 *   gateway=silent     or it gives no answer
 * A line of output starts with the number of the line that it answers.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier) */

#include <ctype.h>
#include <errno.h>
#include <esmclient.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MAX_SERVERS = 8, MAX_LINE = 8192 };

static const char usage[] =
    "usage: mme [-v] [-s SERVER]... [-p FALLBACK_POLICY] [-t TIMEOUT_MS] [-a CA [-c CERT -k KEY]]\n"
    "reads lines of: IMSI NAS_PDU_HEX [ESM_INFORMATION_RESPONSE_HEX] [attach]\n"
    "                [gateway=CAUSE[,BACK_OFF_OCTET] | gateway=silent]\n";

/* What the gateway will do with a procedure that is accepted. */
struct gateway { /* NOLINT(readability-identifier-naming) */
  bool silent;
  uint8_t cause; /* zero: it accepts */
  uint8_t back_off;
};

/* Its address is the tag. A real MME would use the id of its UE context, and look that up when the
 * answer comes: by then the context may be gone. */
struct procedure { /* NOLINT(readability-identifier-naming) */
  uint32_t line_number;
  uint32_t start_ms;
  struct gateway gateway;
};

struct mme { /* NOLINT(readability-identifier-naming) */
  esmc_client* client;
  char line[MAX_LINE];
  /* Keeps counting where the line is too long. */
  size_t line_length;
  uint32_t line_number;
  size_t pending;
  bool failed;
  bool verbose;
};

static uint32_t now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)(now.tv_sec * 1000 + now.tv_nsec / 1000000);
}

static void complain(struct mme* mme, uint32_t line_number, const char* fault) {
  fprintf(stderr, "mme: line %" PRIu32 ": %s\n", line_number, fault);
  mme->failed = true;
}

static void ask(struct mme* mme, esmc_request* request, struct procedure procedure) {
  struct procedure* kept = malloc(sizeof *kept);
  if (kept == NULL) abort();
  *kept = procedure;
  if (esmc_ask(mme->client, request, (uintptr_t)kept, 0) == ESMC_OK) {
    mme->pending++;
  } else {
    complain(mme, procedure.line_number, esmc_last_error());
    free(kept);
  }
}

/* A real MME keeps the accept with its session until the gateway has answered. */
static void go_ahead(struct mme* mme, const esmc_answer* accept, struct procedure procedure) {
  const struct gateway gateway = procedure.gateway;
  if (!gateway.silent && gateway.cause == 0) return;
  esmc_request* failure = esmc_request_follow_up(accept);
  if (gateway.silent) {
    esmc_set_timeout(failure, ESMC_TIMEOUT_GATEWAY);
  } else {
    esmc_set_gateway_cause(failure, gateway.cause);
    if (gateway.back_off != 0) esmc_set_pgw_back_off(failure, gateway.back_off);
  }
  procedure.gateway = (struct gateway){0};
  ask(mme, failure, procedure);
}

static void print(const esmc_answer* answer, struct procedure procedure) {
  static const char* const verdicts[] = {"", "accept", "reject", "status", "ignore"};
  printf("%" PRIu32 " %s", procedure.line_number,
         answer->verdict <= ESMC_VERDICT_IGNORE ? verdicts[answer->verdict] : "unknown");
  if (answer->verdict == ESMC_VERDICT_ACCEPT) {
    if (answer->apn[0] != '\0') printf(" apn=%s", answer->apn);
    if (answer->pdn_type != 0) printf(" pdn_type=%" PRIu32, answer->pdn_type);
  }
  if (answer->esm_cause != 0) printf(" cause=%" PRIu32, answer->esm_cause);
  if (answer->back_off != NULL && answer->back_off->deactivated) {
    printf(" back_off=deactivated");
  } else if (answer->back_off != NULL) {
    printf(" back_off=%" PRIu32 "s", answer->back_off->seconds);
  }
  if (answer->message.size != 0) printf(" send=");
  for (size_t i = 0; i < answer->message.size; i++) printf("%02x", answer->message.data[i]);
  printf(" by=%s ms=%" PRIu32, answer->decided_by, now_ms() - procedure.start_ms);
  if (answer->release_ue) printf(" release");
  if (answer->fallback) printf(" fallback (%s)", answer->fallback_reason);
  putchar('\n');
  for (size_t i = 0; i < answer->warnings.count; i++) {
    fprintf(stderr, "mme: line %" PRIu32 ": warning: %s\n", procedure.line_number,
            answer->warnings.items[i]);
  }
}

static void drain(struct mme* mme) {
  esmc_answer* answer;
  while ((answer = esmc_next_answer(mme->client)) != NULL) {
    struct procedure* procedure =
        (void*)(uintptr_t)answer->tag; /* NOLINT(performance-no-int-to-ptr) */
    if (mme->verbose) fprintf(stderr, "mme: %s\n", esmc_log_line(answer));
    if (answer->status == ESMC_OK) {
      print(answer, *procedure);
      if (answer->verdict == ESMC_VERDICT_ACCEPT) go_ahead(mme, answer, *procedure);
    } else {
      complain(mme, procedure->line_number, answer->error);
    }
    free(procedure);
    esmc_answer_free(answer);
    mme->pending--;
  }
}

/* Overwrites the text with its octets. */
static bool decode_hex(char* text, esmc_bytes* bytes) {
  const size_t length = strlen(text);
  if (length % 2 != 0) return false;
  for (size_t i = 0; i < length; i += 2) {
    const char pair[] = {text[i], text[i + 1], '\0'};
    if (!isxdigit((unsigned char)pair[0]) || !isxdigit((unsigned char)pair[1])) return false;
    text[i / 2] = (char)strtoul(pair, NULL, 16);
  }
  *bytes = (esmc_bytes){(const uint8_t*)text, length / 2};
  return true;
}

static bool read_gateway(const char* text, struct gateway* gateway) {
  gateway->silent = strcmp(text, "silent") == 0;
  if (gateway->silent) return true;
  char* end;
  const unsigned long cause = strtoul(text, &end, 10);
  const unsigned long back_off = *end == ',' ? strtoul(end + 1, &end, 16) : 0;
  gateway->cause = (uint8_t)cause;
  gateway->back_off = (uint8_t)back_off;
  return *end == '\0' && cause > 0 && cause <= UINT8_MAX && back_off <= UINT8_MAX;
}

static bool read_word(char* word, esmc_request* request, struct gateway* gateway) {
  static const char key[] = "gateway=";
  esmc_bytes information;
  if (strncmp(word, key, strlen(key)) == 0) return read_gateway(word + strlen(key), gateway);
  if (strcmp(word, "attach") == 0) {
    esmc_set_flags(request, ESMC_IN_ATTACH);
  } else if (decode_hex(word, &information)) {
    esmc_set_information_response(request, information.data, information.size);
  } else {
    return false;
  }
  return true;
}

static void handle_line(struct mme* mme) {
  static const char blanks[] = " \t\r";
  char* rest;
  const char* imsi = strtok_r(mme->line, blanks, &rest);
  if (imsi == NULL || imsi[0] == '#') return;
  char* word = strtok_r(NULL, blanks, &rest);
  esmc_bytes pdu;
  if (word == NULL || !decode_hex(word, &pdu)) {
    complain(mme, mme->line_number, "expected an IMSI and one or two messages in hex");
    return;
  }

  struct procedure procedure = {.line_number = mme->line_number, .start_ms = now_ms()};
  esmc_request* request =
      esmc_request_esm(strcmp(imsi, "-") == 0 ? NULL : imsi, pdu.data, pdu.size);
  while ((word = strtok_r(NULL, blanks, &rest)) != NULL) {
    if (read_word(word, request, &procedure.gateway)) continue;
    complain(mme, mme->line_number, "expected hex, attach or gateway=... after the message");
    esmc_request_free(request);
    return;
  }
  ask(mme, request, procedure);
}

static void take_character(struct mme* mme, char c) {
  if (c != '\n') {
    if (mme->line_length < MAX_LINE) mme->line[mme->line_length] = c;
    mme->line_length++;
    return;
  }
  mme->line_number++;
  if (mme->line_length < MAX_LINE) {
    mme->line[mme->line_length] = '\0';
    handle_line(mme);
  } else {
    complain(mme, mme->line_number, "too long");
  }
  mme->line_length = 0;
}

/* False at the end of the input. */
static bool read_input(struct mme* mme) {
  char block[4096];
  const ssize_t count = read(STDIN_FILENO, block, sizeof block);
  if (count < 0) complain(mme, mme->line_number + 1, strerror(errno));
  for (ssize_t i = 0; i < count; i++) take_character(mme, block[i]);
  if (count == 0 && mme->line_length > 0) take_character(mme, '\n');
  return count > 0;
}

static void run(struct mme* mme) {
  struct pollfd watched[] = {{.fd = STDIN_FILENO, .events = POLLIN},
                             {.fd = esmc_fd(mme->client), .events = POLLIN}};
  while (watched[0].fd >= 0 || mme->pending > 0) {
    if (poll(watched, 2, -1) < 0) continue;
    if (watched[1].revents != 0) drain(mme);
    if (watched[0].revents != 0 && !read_input(mme)) watched[0].fd = -1;
    fflush(stdout);
  }
}

static bool parse_flags(int argc, char** argv, esmc_options* options, bool* verbose) {
  static const char* servers[MAX_SERVERS];
  char* end;
  int flag;
  while ((flag = getopt(argc, argv, "vs:p:t:a:c:k:")) != -1) { /* NOLINT(concurrency-mt-unsafe) */
    switch (flag) {
      case 'v': *verbose = true; break;
      case 's':
        if (options->server_count == MAX_SERVERS) return false;
        options->servers = servers;
        servers[options->server_count++] = optarg;
        break;
      case 'p': options->fallback_policy = optarg; break;
      case 't':
        options->timeout_ms = (uint32_t)strtoul(optarg, &end, 10);
        if (!isdigit((unsigned char)optarg[0]) || *end != '\0') return false;
        break;
      case 'a': options->tls_ca = optarg; break;
      case 'c': options->tls_cert = optarg; break;
      case 'k': options->tls_key = optarg; break;
      default: return false;
    }
  }
  return optind == argc;
}

int main(int argc, char** argv) {
  esmc_options options = {.struct_size = sizeof options};
  struct mme mme = {0};
  if (!parse_flags(argc, argv, &options, &mme.verbose)) {
    fputs(usage, stderr);
    return 2;
  }
  if (esmc_open(&options, &mme.client) != ESMC_OK) {
    fprintf(stderr, "mme: %s\n", esmc_last_error());
    return 1;
  }
  run(&mme);
  esmc_close(mme.client);
  return mme.failed ? 1 : 0;
}
