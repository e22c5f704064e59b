/* libesmclient: asks esmd how to answer a UE, from an event loop that must never block.
 *
 * Build a request, ask with a tag, poll esmc_fd(), and drain with esmc_next_answer(). Each request
 * gets exactly one answer, by its deadline. If no server has answered by then, the library decides
 * by itself and marks the answer as a fallback.
 *
 * Later versions only add functions, and members at the end of a struct, so built programs keep
 * working. Names have the meanings of the fields in esm/v1/decision.proto. Clause numbers are those
 * of 3GPP TS 24.301.
 *
 * Any thread may call any function, but not from a signal handler. The library's threads block all
 * signals, and it installs no handler. A client does not survive fork(), so become a daemon before
 * opening one. The host may call exit() at any time, also with a client open.
 *
 * The library starts one thread, and gRPC starts a few more. It exports only esmc_ functions, and
 * loads the system's gRPC, Protobuf and C++ libraries. gRPC reports a failed TLS handshake on
 * standard error, unless GRPC_VERBOSITY is NONE. A C++ program that has its own generated code for
 * decision.proto must link the library statically, because Protobuf refuses to load a file twice.
 */
#ifndef ESMCLIENT_H
#define ESMCLIENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(readability-identifier-naming) */

typedef enum esmc_status {
  ESMC_OK = 0,
  /* A fault of the caller. A fault of the UE gets a verdict instead. */
  ESMC_INVALID_ARGUMENT = 1,
  /* `max_pending` requests are waiting for an answer, or for it to be taken. */
  ESMC_QUEUE_FULL = 2,
  ESMC_CANCELLED = 3,
  ESMC_NOT_FOUND = 4,
  /* No server answered in time, and only a server can do what was asked. */
  ESMC_UNAVAILABLE = 5,
  /* Out of memory, descriptors or threads. */
  ESMC_SYSTEM_ERROR = 6
} esmc_status;

/* Why the calling thread's latest failed call failed. Valid until its next failure. Never NULL. */
const char* esmc_last_error(void);

/* Of the library that is loaded, such as "0.2.0". */
const char* esmc_version(void);

/* ---- The client ---- */

typedef struct esmc_client esmc_client;

/* Zero it, and set `struct_size` to its sizeof. A zero or NULL member means the default. */
typedef struct esmc_options {
  size_t struct_size;
  /* Each is "HOST:PORT" or "unix:PATH". With none, it is the socket of the packaged service.
   * Requests go to the first that answers, and return to an earlier one once that is back. A failed
   * connection is tried again within half a second, and its unanswered requests go to the next
   * server. Such a request may be decided twice, and then takes capacity twice. */
  const char* const* servers;
  size_t server_count;
  /* The policy file that a fallback follows. With none, a fallback encodes a reported failure,
   * and lets any other well-formed request go ahead unchecked, with `decided_by` "no_policy". It
   * then also sheds no connection, and accepts every mobility request. */
  const char* fallback_policy;

  /* PEM files, read anew for each connection. `tls_ca` turns TLS on, except for Unix sockets.
   * A missing or damaged file fails esmc_open(). A refused or expired certificate does not:
   * requests fall back, and `fallback_reason` says why. */
  const char* tls_ca;
  const char* tls_cert;
  const char* tls_key;
  /* The name in the servers' certificates, if it is not the HOST of their address. */
  const char* tls_server_name;

  /* For a request that gives no timeout of its own. Default: 250. An answer that comes later is
   * dropped. Once no server has been connected for a second, or for the request's timeout if that
   * is longer, requests fall back at once. */
  uint32_t timeout_ms;
  /* How long a server may be silent before its requests go to another. It is then avoided for five
   * seconds. Default: timeout_ms / 2. */
  uint32_t failover_ms;
  /* Default: 16384. */
  size_t max_pending;
} esmc_options;

/* Reads the files that `options` names, and starts to connect without waiting for a server.
 * `options` may be NULL. Sets *client to NULL on failure. It fails with ESMC_SYSTEM_ERROR unless
 * nine descriptors are free and threads can be started, since gRPC would abort. If the host runs
 * short of either later, requests fall back. */
esmc_status esmc_open(const esmc_options* options, esmc_client** client);

/* Drops pending requests and untaken answers, and waits for no server. No other call on this client
 * may be running. Takes NULL too. */
void esmc_close(esmc_client* client);

/* Reads `fallback_policy` again. If it is faulty, the last good one stays. */
esmc_status esmc_reload_fallback_policy(esmc_client* client);

/* ---- Requests ---- */

enum esmc_procedure {
  ESMC_PROCEDURE_PDN_CONNECTIVITY = 1,
  ESMC_PROCEDURE_PDN_DISCONNECT = 2,
  ESMC_PROCEDURE_BEARER_RESOURCE_ALLOCATION = 3,
  ESMC_PROCEDURE_BEARER_RESOURCE_MODIFICATION = 4
};

/* Numbered as on the wire (9.9.4.10), which is not as in Diameter or GTP. */
enum esmc_pdn_type {
  ESMC_PDN_TYPE_IPV4 = 1,
  ESMC_PDN_TYPE_IPV6 = 2,
  ESMC_PDN_TYPE_IPV4V6 = 3,
  ESMC_PDN_TYPE_NON_IP = 5,
  ESMC_PDN_TYPE_ETHERNET = 6
};

/* Numbered as on the wire (9.9.4.14). */
enum esmc_request_type {
  ESMC_REQUEST_TYPE_INITIAL = 1,
  ESMC_REQUEST_TYPE_HANDOVER = 2,
  ESMC_REQUEST_TYPE_RLOS = 3,
  ESMC_REQUEST_TYPE_EMERGENCY = 4,
  ESMC_REQUEST_TYPE_EMERGENCY_HANDOVER = 6
};

/* The RRC Establishment Cause of TS 36.413, plus one. */
enum esmc_establishment_cause {
  ESMC_ESTABLISHMENT_CAUSE_EMERGENCY = 1,
  ESMC_ESTABLISHMENT_CAUSE_HIGH_PRIORITY_ACCESS = 2,
  ESMC_ESTABLISHMENT_CAUSE_MT_ACCESS = 3,
  ESMC_ESTABLISHMENT_CAUSE_MO_SIGNALLING = 4,
  ESMC_ESTABLISHMENT_CAUSE_MO_DATA = 5,
  ESMC_ESTABLISHMENT_CAUSE_DELAY_TOLERANT_ACCESS = 6,
  ESMC_ESTABLISHMENT_CAUSE_MO_VOICE_CALL = 7,
  ESMC_ESTABLISHMENT_CAUSE_MO_EXCEPTION_DATA = 8
};

enum esmc_rat { ESMC_RAT_WB_EUTRAN = 1, ESMC_RAT_NB_IOT = 2, ESMC_RAT_LTE_M = 3 };

enum esmc_timeout {
  /* T3489 ran out for the last time. */
  ESMC_TIMEOUT_ESM_INFORMATION = 1,
  ESMC_TIMEOUT_GATEWAY = 2
};

enum esmc_mobility_procedure {
  ESMC_MOBILITY_PROCEDURE_ATTACH = 1,
  ESMC_MOBILITY_PROCEDURE_SERVICE_REQUEST = 2,
  ESMC_MOBILITY_PROCEDURE_TRACKING_AREA_UPDATE = 3
};

/* Whom an overloaded MME wants to turn away. */
enum esmc_overload { ESMC_OVERLOAD_LOW_PRIORITY = 1, ESMC_OVERLOAD_ALL = 2 };

typedef struct esmc_bytes {
  const uint8_t* data;
  size_t size;
} esmc_bytes;

typedef struct esmc_request esmc_request;
typedef struct esmc_answer esmc_answer;

/* Start a request with one of these five, add the facts that you have, and pass it to esmc_ask().
 * Every argument is copied, and nothing on the way needs checking: the calls take a NULL request,
 * and a mistake comes back as the answer. A request is for one thread at a time. */

/* `pdu` is the deciphered ESM request or ATTACH REQUEST. `imsi` may be NULL in an emergency. */
esmc_request* esmc_request_esm(const char* imsi, const uint8_t* pdu, size_t size);
/* The MME went ahead on `earlier`, and failed. This has the facts of that answer's request, and
 * needs only the failure. */
esmc_request* esmc_request_follow_up(const esmc_answer* earlier);
/* While the MME is overloaded. Takes an enum esmc_mobility_procedure and an enum esmc_overload. */
esmc_request* esmc_request_mobility(uint32_t procedure, uint32_t overload);
/* To end a connection for congestion. Add that one with esmc_add_connection(). */
esmc_request* esmc_request_shed(const char* imsi);
/* To forget stored back-offs. A NULL `apn` is every APN. Ask it before the MME activates or
 * modifies a bearer unasked, or deactivates a default bearer with #39, since those stop the UE's
 * T3396. It may overtake an earlier request of another kind, so wait for that answer first. With no
 * server it gets ESMC_UNAVAILABLE. */
esmc_request* esmc_request_clear(const char* imsi, const char* apn);

/* Frees the request, and returns at once. After ESMC_OK exactly one answer with `tag` follows. If
 * `max_pending` requests are pending, that is a fallback. It fails only for a NULL argument or a
 * lack of memory. Tags need not be unique, and answers may come in any order. A `timeout_ms` of
 * zero means that of the options. */
esmc_status esmc_ask(esmc_client* client, esmc_request* request, uint64_t tag, uint32_t timeout_ms);

/* For a request that will not be asked after all. Takes NULL. */
void esmc_request_free(esmc_request* request);

enum esmc_flag {
  /* The reject will go out without integrity protection, since security is not set up yet. */
  ESMC_UNPROTECTED = 1 << 0,
  ESMC_ATTACHED_FOR_EMERGENCY = 1 << 1,
  /* UE and MME both support EMM-REGISTERED without PDN connection. */
  ESMC_REGISTRATION_WITHOUT_PDN = 1 << 2,
  ESMC_MPS_PRIORITY = 1 << 3,
  /* Store nothing, and use no capacity. Not for mobility. */
  ESMC_DRY_RUN = 1 << 4,

  /* For an ESM request. */
  ESMC_IN_ATTACH = 1 << 5, /* `pdu` is the ESM container of an ATTACH REQUEST */
  ESMC_NO_APNS = 1 << 6,   /* the subscription has none at all */
  ESMC_HANDOVER_SOURCE_UNKNOWN = 1 << 7,
  ESMC_EXPLAIN = 1 << 8,

  /* For mobility. */
  ESMC_LOW_PRIORITY = 1 << 9,
  ESMC_EMERGENCY = 1 << 10,
  ESMC_PAGING_RESPONSE = 1 << 11,
  ESMC_REPORTS_UNAVAILABILITY = 1 << 12,
  ESMC_CONNECTED_MODE = 1 << 13,

  /* For shedding. */
  ESMC_LAST_CONNECTION = 1 << 14,
  ESMC_IDLE = 1 << 15,

  /* Of the connection that was added last. */
  ESMC_CONNECTION_EMERGENCY = 1 << 16,
  ESMC_CONNECTION_LOW_PRIORITY = 1 << 17
};

/* Adds to the flags that are set already. */
void esmc_set_flags(esmc_request* request, uint32_t flags);

/* The UE and its access. An IMEI, cause or PLMN that cannot be read is left out, with a warning. */

/* The digits of the IMEI or IMEISV. */
void esmc_set_imei(esmc_request* request, const char* imei);
void esmc_set_information_response(esmc_request* request, const uint8_t* pdu, size_t size);
/* The RRC Establishment Cause as S1AP numbers it, from 0 for emergency. Negative: not known. */
void esmc_set_s1ap_cause(esmc_request* request, int cause);
/* `plmn` is three octets. S1AP orders the digits of a three-digit MNC in one way, and NAS, GTP and
 * Diameter in another. */
void esmc_set_s1ap_tai(esmc_request* request, const void* plmn, uint16_t tac);
void esmc_set_nas_tai(esmc_request* request, const void* plmn, uint16_t tac);
/* An enum esmc_rat. */
void esmc_set_rat(esmc_request* request, uint32_t rat);
void esmc_set_ue_release(esmc_request* request, uint32_t release);

/* The subscription. With no APN added, every APN of the policy counts as subscribed. */

/* The first four are the PDN-Type AVP (TS 29.272 7.3.62). S6a has other AVPs for the next two. */
enum esmc_s6a_pdn_type {
  ESMC_S6A_IPV4 = 0,
  ESMC_S6A_IPV6 = 1,
  ESMC_S6A_IPV4V6 = 2,
  ESMC_S6A_IPV4_OR_IPV6 = 3,
  ESMC_S6A_NON_IP = 256,
  ESMC_S6A_ETHERNET = 257,
  ESMC_S6A_ANY = -1
};

/* "*" is the wildcard. IP, non-IP and Ethernet each have a default APN of their own. */
void esmc_add_subscribed_apn(esmc_request* request, const char* apn, int pdn_type, bool is_default);
/* The Operator-Determined-Barring AVP. */
void esmc_set_barring(esmc_request* request, uint32_t mask);

/* The UE's connections and procedures. Leave out the PTI of the request that is being decided, and
 * the connection that it asks for. */

/* The first three are those of the answer that accepted it. `activation_apn` may be NULL. */
void esmc_add_connection(esmc_request* request, const char* apn, const char* activation_apn,
                         uint32_t pdn_type, uint32_t default_bearer_id);
/* These two are of the connection that was added last. */
void esmc_add_dedicated_bearer(esmc_request* request, uint32_t bearer_id);
void esmc_set_apn_restriction(esmc_request* request, uint32_t restriction);
void esmc_add_active_pti(esmc_request* request, uint8_t pti);

/* A failure is one of these three: a GTPv2 cause, an enum esmc_timeout, or the MME's own cause. */
void esmc_set_gateway_cause(esmc_request* request, uint8_t cause);
void esmc_set_timeout(esmc_request* request, uint32_t timeout);
void esmc_set_esm_cause(esmc_request* request, uint32_t cause);
/* With a gateway's cause: the octet of the PGW Back-Off Time (TS 29.274 8.87). */
void esmc_set_pgw_back_off(esmc_request* request, uint8_t epc_timer);
/* With GTPv2 cause 16, 18 or 19, which accept: the first octet of the PDN Address Allocation. */
void esmc_set_gateway_pdn_type(esmc_request* request, uint8_t pdn_type);

/* Each request with this tag whose answer has not been taken gets ESMC_CANCELLED as its one answer,
 * at once. ESMC_NOT_FOUND if there is none. What a server has already stored stays. */
esmc_status esmc_cancel(esmc_client* client, uint64_t tag);

/* ---- Answers ---- */

enum esmc_rpc {
  ESMC_RPC_DECIDE = 1,
  ESMC_RPC_CLEAR_BACK_OFF = 2,
  ESMC_RPC_SHED_CONNECTION = 3,
  ESMC_RPC_DECIDE_MOBILITY = 4
};

enum esmc_verdict {
  ESMC_VERDICT_ACCEPT = 1,
  ESMC_VERDICT_REJECT = 2,
  /* Send the ESM STATUS in `message`. */
  ESMC_VERDICT_STATUS = 3,
  /* Send nothing. */
  ESMC_VERDICT_IGNORE = 4
};

enum esmc_retry {
  ESMC_RETRY_ANY_TIME = 1,
  ESMC_RETRY_AFTER_WAIT = 2,
  ESMC_RETRY_AFTER_SWITCH_OFF = 3,
  ESMC_RETRY_WITH_CHANGED_REQUEST = 4
};

enum esmc_plmn_scope {
  ESMC_PLMN_SCOPE_SERVING = 1,
  ESMC_PLMN_SCOPE_SERVING_AND_EQUIVALENT = 2,
  ESMC_PLMN_SCOPE_ALL = 3
};

enum esmc_rat_scope {
  ESMC_RAT_SCOPE_LTE = 1,
  ESMC_RAT_SCOPE_ALL = 2,
  ESMC_RAT_SCOPE_UE_SETTING = 3
};

typedef struct esmc_strings {
  const char* const* items;
  size_t count;
} esmc_strings;

typedef struct esmc_back_off {
  /* As on the wire: a GPRS timer 3, or for T3346 and T3402 a GPRS timer 2. */
  uint8_t octet;
  bool deactivated;
  uint32_t seconds;
} esmc_back_off;

typedef struct esmc_re_attempt {
  /* On the wire a set bit means "not allowed". */
  bool other_rats_allowed;
  bool equivalent_plmns_allowed;
} esmc_re_attempt;

/* What a conforming UE does on the answer. */
typedef struct esmc_ue_forecast {
  uint32_t retry; /* enum esmc_retry */
  uint32_t min_wait_seconds;
  uint32_t max_wait_seconds;
  uint32_t plmns; /* enum esmc_plmn_scope */
  uint32_t rats;  /* enum esmc_rat_scope */
  uint32_t cause_as_read;
  const char* summary;
  esmc_strings freed_by;
  esmc_strings ignored;
  esmc_strings notes;
} esmc_ue_forecast;

typedef struct esmc_explanation {
  esmc_strings steps;
  const esmc_ue_forecast* ue_forecast; /* may be NULL */
} esmc_explanation;

/* Only the library makes these. What does not apply to the RPC is zero, but no text is NULL. */
struct esmc_answer {
  /* A member that a later version adds is there if it lies within this size. */
  size_t struct_size;
  uint64_t tag;
  uint32_t rpc; /* enum esmc_rpc */
  /* Unless it is ESMC_OK, there is no decision and `error` says why. */
  esmc_status status;
  const char* error;

  /* The library answered by itself, knowing no stored back-off and no capacity. */
  bool fallback;
  /* Why no server did. */
  const char* fallback_reason;
  /* The address of the server that answered. */
  const char* server;

  uint32_t verdict; /* enum esmc_verdict */
  /* Numbered as on the wire. On an accept: zero, or the cause for the activation message. */
  uint32_t esm_cause;
  /* Each is NULL unless its IE is to be sent. */
  const esmc_back_off* back_off;
  const esmc_re_attempt* re_attempt;
  /* Plain NAS, for an MME that builds its own message around them. Others send `message`. */
  esmc_bytes esm_message;
  esmc_bytes emm_message;

  /* On an accept: the APN and enum esmc_pdn_type to grant, and the default bearer of a connection
   * to release locally first, or zero. */
  const char* apn;
  uint32_t pdn_type;
  uint32_t replaces_bearer_id;

  /* ESMC_RPC_CLEAR_BACK_OFF: the number of records that were forgotten. */
  uint32_t cleared;
  /* ESMC_RPC_SHED_CONNECTION: false for a connection that the MME should keep. */
  bool shed;

  const char* decided_by;
  const char* policy_version;
  /* For your log: facts that were missing, could not be read, or were not used. */
  esmc_strings warnings;
  const esmc_explanation* explanation; /* NULL without `explain` */

  /* The one plain NAS message to send, whatever the RPC and the verdict. Empty: there is none. */
  esmc_bytes message;
  /* The UE discards `message` unless it is integrity protected. */
  bool protect;
  /* After sending, release the UE's signalling connection. After an attach, its context too. */
  bool release_ue;

  /* Of an EMM reject in `message`. Each timer is NULL unless the reject has it. */
  uint32_t emm_cause;
  const esmc_back_off* t3402;
  const esmc_back_off* t3346;
  /* On an accept: unless it is empty, the activation carries this, and the gateway gets `apn`. */
  const char* activation_apn;
  /* On a paced reject: the capacity that had no room. */
  const char* capacity;
};

/* Readable exactly while an answer waits. Poll it, but do not read or close it. */
int esmc_fd(const esmc_client* client);

/* Takes the next answer, or gives NULL at once if none waits. Free it with esmc_answer_free(). */
esmc_answer* esmc_next_answer(esmc_client* client);

/* The answer in one line of printable ASCII, with no IMSI. It lasts as long as the answer. */
const char* esmc_log_line(const esmc_answer* answer);

/* An answer and all that it points to last until this call, even past esmc_close(). Takes NULL. */
void esmc_answer_free(esmc_answer* answer);

/* ---- Requests as structs ----
 *
 * The first form of the API. It alone takes a message that the MME has decoded, and it alone can
 * block. It lacks the newer facts, and a full queue is ESMC_QUEUE_FULL. Zero a struct that you
 * fill, and set its `struct_size` to its sizeof. A zero or NULL member means "not given". */

/* A UE's request, from an MME that has decoded it. */
typedef struct esmc_esm_request {
  size_t struct_size;
  uint32_t procedure; /* enum esmc_procedure */
  uint32_t pti;
  const char* apn;       /* dotted */
  uint32_t pdn_type;     /* enum esmc_pdn_type */
  uint32_t request_type; /* enum esmc_request_type */
  bool low_priority;
  bool in_attach;
  bool esm_information_transfer;
  /* The bearer that a bearer resource or disconnect request refers to. */
  uint32_t eps_bearer_id;
  uint32_t qci;
  /* Of a modification by which the UE asks to release resources. */
  uint32_t esm_cause;
  /* The value of the IE, without its length. */
  esmc_bytes traffic_flow_aggregate;
} esmc_esm_request;

typedef struct esmc_access {
  size_t struct_size;
  uint32_t establishment_cause; /* enum esmc_establishment_cause */
  uint32_t rat;                 /* enum esmc_rat */
  uint32_t ue_release;
  uint32_t tracking_area_code;
  bool has_tracking_area_code; /* needed only for code zero */
  /* The answer will go out without integrity protection. */
  bool unprotected;
  bool attached_for_emergency;
  /* UE and MME both support EMM-REGISTERED without PDN connection. */
  bool registration_without_pdn;
  const char* serving_plmn; /* "001-01" or "00101" */
} esmc_access;

typedef struct esmc_subscribed_apn {
  size_t struct_size;
  const char* apn; /* "*" is the wildcard */
  /* Each an enum esmc_pdn_type. None: any. */
  const uint8_t* pdn_types;
  size_t pdn_type_count;
} esmc_subscribed_apn;

/* What the HSS said. */
typedef struct esmc_subscription {
  size_t struct_size;
  const esmc_subscribed_apn* apns;
  size_t apn_count;
  /* The bit mask of TS 29.272. */
  uint32_t operator_determined_barring;
  bool mps_priority;
  const char* default_apn;
} esmc_subscription;

typedef struct esmc_pdn_connection {
  size_t struct_size;
  const char* apn;
  uint32_t pdn_type; /* enum esmc_pdn_type */
  uint32_t default_bearer_id;
  uint32_t apn_restriction;
  bool emergency;
  bool low_priority;
  const uint8_t* dedicated_bearer_ids;
  size_t dedicated_bearer_id_count;
} esmc_pdn_connection;

/* The MME went ahead, and failed. Set one of the first three. */
typedef struct esmc_failure {
  size_t struct_size;
  uint32_t gtpv2_cause;
  uint32_t esm_cause;
  uint32_t timeout; /* enum esmc_timeout */
  /* With GTPv2 cause 18 or 19: the enum esmc_pdn_type that the gateway gave. */
  uint32_t granted_pdn_type;
  /* As it comes with GTPv2 cause 113. A timer that is sent is no shorter. */
  bool has_pgw_back_off_time; /* needed only for zero seconds */
  uint32_t pgw_back_off_seconds;
} esmc_failure;

typedef struct esmc_decide_request {
  size_t struct_size;
  const char* imsi;
  const char* imei;
  /* Give one of these two. `nas_pdu` is the deciphered ESM request or ATTACH REQUEST. */
  esmc_bytes nas_pdu;
  const esmc_esm_request* request;
  esmc_bytes esm_information_response;
  const esmc_access* access;
  /* NULL: every APN of the policy counts as subscribed. */
  const esmc_subscription* subscription;
  /* Without the one that the UE is asking for. */
  const esmc_pdn_connection* connections;
  size_t connection_count;
  /* Of the UE's other procedures in progress. */
  const uint8_t* active_ptis;
  size_t active_pti_count;
  bool handover_source_unknown;
  bool dry_run;
  bool explain;
  const esmc_failure* failure;
} esmc_decide_request;

typedef struct esmc_clear_back_off_request {
  size_t struct_size;
  const char* imsi;
  const char* apn; /* NULL: every APN */
} esmc_clear_back_off_request;

typedef struct esmc_shed_connection_request {
  size_t struct_size;
  const char* imsi;
  bool mps_priority;
  bool dry_run;
  /* Needs `apn` and `default_bearer_id`. */
  const esmc_pdn_connection* connection;
  const esmc_access* access;
} esmc_shed_connection_request;

typedef struct esmc_decide_mobility_request {
  size_t struct_size;
  uint32_t procedure; /* enum esmc_mobility_procedure */
  uint32_t overload;  /* enum esmc_overload */
  bool low_priority;
  bool emergency;
  bool paging_response;
  bool mps_priority;
  bool reports_unavailability;
  const esmc_access* access;
} esmc_decide_mobility_request;

/* Each copies the request and returns at once. After ESMC_OK exactly one answer with `tag` follows,
 * and after anything else none does. Tags need not be unique. A `timeout_ms` of zero means that of
 * the options. Answers may come in any order. */
esmc_status esmc_submit_decide(esmc_client* client, const esmc_decide_request* request,
                               uint64_t tag, uint32_t timeout_ms);
esmc_status esmc_submit_clear_back_off(esmc_client* client,
                                       const esmc_clear_back_off_request* request, uint64_t tag,
                                       uint32_t timeout_ms);
esmc_status esmc_submit_shed_connection(esmc_client* client,
                                        const esmc_shed_connection_request* request, uint64_t tag,
                                        uint32_t timeout_ms);
esmc_status esmc_submit_decide_mobility(esmc_client* client,
                                        const esmc_decide_mobility_request* request, uint64_t tag,
                                        uint32_t timeout_ms);

/* For simple programs: submits, and blocks until that request's answer, which bypasses esmc_fd().
 * After ESMC_OK, *answer holds a decision and must be freed. Otherwise it is NULL. */
esmc_status esmc_decide(esmc_client* client, const esmc_decide_request* request,
                        uint32_t timeout_ms, esmc_answer** answer);

/* The same, but it gives the fallback at once and asks no server. For use after ESMC_QUEUE_FULL. */
esmc_status esmc_decide_locally(esmc_client* client, const esmc_decide_request* request,
                                esmc_answer** answer);

/* NOLINTEND(readability-identifier-naming) */

#ifdef __cplusplus
}
#endif

#endif /* ESMCLIENT_H */
