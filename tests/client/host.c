/* A host that treats the library badly. Each round is a process of its own, and the last line
 * counts how they ended.
 *
 *   host exit ROUNDS SERVER CA    exits while it connects
 *   host descriptors MOST SERVER CA    has 0 to MOST descriptors free
 *   host threads MOST SERVER CA    may start 0 to MOST threads
 *   host later MOST SERVER CA    opens, and is then left with 0 to MOST descriptors and threads
 */
/* It replaces a function of libc, and exits with threads running. NOLINTBEGIN */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <openssl/ssl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "esmclient.h"

enum { kServed, kFellBack, kRefused, kOther, kOutcomes };

static esmc_options options = {.struct_size = sizeof options, .server_count = 1};
static esmc_client* client;

/* RLIMIT_NPROC does not bind root, so the limit on threads is our own. */
static atomic_int threads_left = 1000;

struct start {
  void* (*routine)(void*);
  void* argument;
};

static void* run_thread(void* given) {
  const struct start start = *(struct start*)given;
  free(given);
  void* result = start.routine(start.argument);
  ++threads_left;
  return result;
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*routine)(void*),
                   void* argument) {
  if (--threads_left < 0) {
    ++threads_left;
    return EAGAIN;
  }
  struct start* start = malloc(sizeof *start);
  *start = (struct start){routine, argument};
  __typeof__(pthread_create)* real = dlsym(RTLD_NEXT, "pthread_create");
  return real(thread, attributes, run_thread, start);
}

static int ask(uint32_t timeout_ms) {
  static const uint8_t kRequest[] = {0x02, 0x01, 0xd0, 0x11};
  const esmc_decide_request request = {.struct_size = sizeof request,
                                       .imsi = "001010000000001",
                                       .nas_pdu = {kRequest, sizeof kRequest}};
  esmc_answer* answer = NULL;
  if (esmc_decide(client, &request, timeout_ms, &answer) != ESMC_OK) return kOther;
  const int outcome = answer->fallback ? kFellBack : kServed;
  esmc_answer_free(answer);
  return outcome;
}

static int open_and_ask(void) {
  if (esmc_open(&options, &client) != ESMC_OK) return *esmc_last_error() ? kRefused : kOther;
  const int outcome = ask(20000);
  esmc_close(client);
  return outcome;
}

/* Leaves the library's threads time to stumble over what exit() has freed. */
static void linger(void) { usleep(2000); }

static void ask_and_close(void) {
  if (client != NULL && ask(1) == kOther) _exit(kOther);
  esmc_close(client);
}

static long now_us(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* The rounds mix three habits of hosts: using OpenSSL too, and closing in or before exit(). */
static int exit_while_connecting(int round, long connect_us) {
  atexit(linger);
  if (round % 2 == 1) OPENSSL_init_ssl(0, NULL);
  if (round % 3 == 1) atexit(ask_and_close);
  if (esmc_open(&options, &client) != ESMC_OK) return kOther;
  srand(round);
  usleep(rand() % connect_us);
  if (round % 3 == 2) esmc_close(client);
  return kServed;
}

static void leave_descriptors(int count) {
  const struct rlimit limit = {64, 64};
  setrlimit(RLIMIT_NOFILE, &limit);
  while (dup(STDIN_FILENO) >= 0) {
  }
  for (int i = 1; i <= count; ++i) close((int)limit.rlim_cur - i);
}

/* The name is not the certificate's, so the library connects again and again. */
static int run_short_after_opening(int count) {
  options.tls_server_name = "wrong.test";
  if (esmc_open(&options, &client) != ESMC_OK) return kOther;
  threads_left = count;
  leave_descriptors(count);
  return ask(200);
}

static int outcome_of(pid_t child) {
  int status = 0;
  waitpid(child, &status, 0);
  return WIFEXITED(status) && WEXITSTATUS(status) < kOther ? WEXITSTATUS(status) : kOther;
}

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  options.servers = (const char* const*)&argv[3];
  options.tls_ca = argv[4];

  const long start = now_us();
  pid_t child = fork();
  if (child == 0) _exit(open_and_ask());
  if (outcome_of(child) != kServed) return 1;
  const long connect_us = now_us() - start;

  int counts[kOutcomes] = {0};
  for (int round = 0; round <= atoi(argv[2]); ++round) {
    child = fork();
    if (child == 0) {
      alarm(60);
      if (strcmp(argv[1], "exit") == 0) exit(exit_while_connecting(round, connect_us));
      if (strcmp(argv[1], "later") == 0) exit(run_short_after_opening(round));
      if (strcmp(argv[1], "descriptors") == 0) leave_descriptors(round);
      if (strcmp(argv[1], "threads") == 0) threads_left = round;
      exit(open_and_ask());
    }
    ++counts[outcome_of(child)];
  }
  printf("ok=%d fallback=%d error=%d harmed=%d\n", counts[kServed], counts[kFellBack],
         counts[kRefused], counts[kOther]);
  return 0;
}
/* NOLINTEND */
