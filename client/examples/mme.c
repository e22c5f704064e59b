/* An MME in miniature: one poll loop that takes NAS messages and prints what it would send.
 *
 *   cc -o mme mme.c $(pkg-config --cflags --libs esmclient)
 *   echo 001010000000001 0201d011 | ./mme
 *
 * A line of input is an IMSI (or "-" for none), an uplink NAS message in hex, and optionally the
 * ESM INFORMATION RESPONSE. A line of output starts with the number of the line that it answers.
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
    "usage: mme [-s SERVER]... [-p FALLBACK_POLICY] [-t TIMEOUT_MS] [-a CA [-c CERT -k KEY]]\n"
    "reads lines of: IMSI NAS_PDU_HEX [ESM_INFORMATION_RESPONSE_HEX]\n";

struct mme { /* NOLINT(readability-identifier-naming) */
  esmc_client* client;
  char line[MAX_LINE];
  /* Keeps counting where the line is too long. */
  size_t line_length;
  uint32_t line_number;
  size_t pending;
  bool failed;
};

static uint32_t now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)(now.tv_sec * 1000 + now.tv_nsec / 1000000);
}

/* A real MME would put the id of its UE context in the tag, and look it up when the answer comes:
 * by then the context may be gone. Here the tag holds the line number and the time of asking. */
static uint64_t make_tag(uint32_t line_number) { return (uint64_t)line_number << 32 | now_ms(); }
static uint32_t line_of(uint64_t tag) { return (uint32_t)(tag >> 32); }
static uint32_t age_ms(uint64_t tag) { return now_ms() - (uint32_t)tag; }

static void complain(struct mme* mme, uint32_t line_number, const char* fault) {
  fprintf(stderr, "mme: line %" PRIu32 ": %s\n", line_number, fault);
  mme->failed = true;
}

static void act(const esmc_answer* answer, uint64_t tag) {
  static const char* const verdicts[] = {"", "accept", "reject", "status", "ignore"};
  const esmc_bytes send = answer->emm_message.size ? answer->emm_message : answer->esm_message;

  printf("%" PRIu32 " %s", line_of(tag),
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
  if (send.size != 0) printf(" send=");
  for (size_t i = 0; i < send.size; i++) printf("%02x", send.data[i]);
  printf(" by=%s ms=%" PRIu32, answer->decided_by, age_ms(tag));
  if (answer->fallback) printf(" fallback (%s)", answer->fallback_reason);
  putchar('\n');
  for (size_t i = 0; i < answer->warnings.count; i++) {
    fprintf(stderr, "mme: line %" PRIu32 ": warning: %s\n", line_of(tag),
            answer->warnings.items[i]);
  }
}

static void drain(struct mme* mme) {
  esmc_answer* answer;
  while ((answer = esmc_next_answer(mme->client)) != NULL) {
    if (answer->status == ESMC_OK) {
      act(answer, answer->tag);
    } else {
      complain(mme, line_of(answer->tag), answer->error);
    }
    esmc_answer_free(answer);
    mme->pending--;
  }
}

static void ask(struct mme* mme, const esmc_decide_request* request) {
  const uint64_t tag = make_tag(mme->line_number);
  const esmc_status status = esmc_submit_decide(mme->client, request, tag, 0);
  esmc_answer* answer;

  if (status == ESMC_OK) {
    mme->pending++;
  } else if (status == ESMC_QUEUE_FULL &&
             esmc_decide_locally(mme->client, request, &answer) == ESMC_OK) {
    act(answer, tag);
    esmc_answer_free(answer);
  } else {
    complain(mme, mme->line_number, esmc_last_error());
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

static void handle_line(struct mme* mme) {
  static const char blanks[] = " \t\r";
  char* rest;
  const char* imsi = strtok_r(mme->line, blanks, &rest);
  if (imsi == NULL || imsi[0] == '#') return;
  char* pdu = strtok_r(NULL, blanks, &rest);
  char* information = strtok_r(NULL, blanks, &rest);

  esmc_decide_request request = {.struct_size = sizeof request};
  if (strcmp(imsi, "-") != 0) request.imsi = imsi;
  if (pdu != NULL && decode_hex(pdu, &request.nas_pdu) &&
      (information == NULL || decode_hex(information, &request.esm_information_response)) &&
      strtok_r(NULL, blanks, &rest) == NULL) {
    ask(mme, &request);
  } else {
    complain(mme, mme->line_number, "expected an IMSI and one or two messages in hex");
  }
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

static bool parse_flags(int argc, char** argv, esmc_options* options) {
  static const char* servers[MAX_SERVERS];
  char* end;
  int flag;
  while ((flag = getopt(argc, argv, "s:p:t:a:c:k:")) != -1) { /* NOLINT(concurrency-mt-unsafe) */
    switch (flag) {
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
  if (!parse_flags(argc, argv, &options)) {
    fputs(usage, stderr);
    return 2;
  }
  struct mme mme = {0};
  if (esmc_open(&options, &mme.client) != ESMC_OK) {
    fprintf(stderr, "mme: %s\n", esmc_last_error());
    return 1;
  }
  run(&mme);
  esmc_close(mme.client);
  return mme.failed ? 1 : 0;
}
