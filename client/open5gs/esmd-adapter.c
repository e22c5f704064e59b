#include "esmd-adapter.h"

#include "mme-path.h"
#include "nas-path.h"
#include "nas-security.h"

/* All of this runs on the MME's one thread. */
static esmc_client* client;
static ogs_poll_t* watch;
static bool resuming;      /* a held event is going through the MME again */
static esmc_answer* grant; /* its answer, until a session keeps it */

/* The tag is a copy of the event, which names the UE by ids: it may be gone when the answer comes.
 */
static bool ask(esmc_request* request, const mme_ue_t* ue, mme_event_t event) {
  event.mme_ue_id = ue->id;
  event.enb_ue_id = ue->enb_ue_id;
  mme_event_t* held = ogs_memdup(&event, sizeof event);
  if (esmc_ask(client, request, (uintptr_t)held, 0) == ESMC_OK) return true;
  ogs_free(held);
  return false;
}

static esmc_request* describe(mme_ue_t* ue, const ogs_pkbuf_t* pdu, bool in_attach) {
  esmc_request* request = esmc_request_esm(ue->imsi_bcd, pdu->data, pdu->len);
  const enb_ue_t* enb_ue = enb_ue_find_by_id(ue->enb_ue_id);
  esmc_set_flags(request, in_attach ? ESMC_IN_ATTACH : 0);
  esmc_set_imei(request, ue->imeisv_bcd);
  esmc_set_s1ap_cause(request, enb_ue ? enb_ue->esmd_cause - 1 : -1);
  esmc_set_s1ap_tai(request, &ue->tai.plmn_id, ue->tai.tac);
  for (const ogs_session_t* apn = ue->session; apn < ue->session + ue->num_of_session; apn++) {
    esmc_add_subscribed_apn(request, apn->name, OGS_PDU_SESSION_TYPE_TO_DIAMETER(apn->session_type),
                            apn == mme_default_session(ue));
  }
  for (mme_sess_t* sess = mme_sess_first(ue); sess && !in_attach; sess = mme_sess_next(sess)) {
    if (!sess->session || !MME_HAVE_SGW_S1U_PATH(sess)) continue;
    mme_bearer_t* bearer = mme_default_bearer_in_sess(sess);
    esmc_add_connection(request, sess->session->name,
                        sess->esmd ? sess->esmd->activation_apn : NULL, sess->paa.session_type,
                        bearer->ebi);
    while ((bearer = mme_bearer_next(bearer))) esmc_add_dedicated_bearer(request, bearer->ebi);
  }
  return request;
}

static void set_apn(ogs_nas_access_point_name_t* ie, const char* apn) {
  ie->length = ogs_cpystrn(ie->apn, apn, sizeof ie->apn) - ie->apn;
}

bool esmd_takes(mme_event_t* event, mme_ue_t* ue, ogs_nas_eps_message_t* message) {
  ogs_nas_eps_pdn_connectivity_request_t* pdn = &message->esm.pdn_connectivity_request;
  ogs_nas_eps_esm_information_response_t* information = &message->esm.esm_information_response;
  const uint8_t type = message->esm.h.message_type;
  if (resuming) { /* The MME now acts as if the UE had asked for the APN that was granted. */
    if (!grant || !mme_session_find_by_apn(ue, grant->apn)) return false;
    if (type == OGS_NAS_EPS_PDN_CONNECTIVITY_REQUEST) {
      pdn->presencemask |= OGS_NAS_EPS_PDN_CONNECTIVITY_REQUEST_ACCESS_POINT_NAME_PRESENT;
      set_apn(&pdn->access_point_name, grant->apn);
    } else if (type == OGS_NAS_EPS_ESM_INFORMATION_RESPONSE) {
      information->presencemask |= OGS_NAS_EPS_ESM_INFORMATION_RESPONSE_ACCESS_POINT_NAME_PRESENT;
      set_apn(&information->access_point_name, grant->apn);
    }
    return false;
  }
  if (!client || !SECURITY_CONTEXT_IS_VALID(ue)) return false;
  if (type == OGS_NAS_EPS_ESM_INFORMATION_RESPONSE) {
    mme_sess_t* sess = mme_sess_find_by_pti(ue, message->esm.h.procedure_transaction_identity);
    const ogs_nas_security_header_type_t header = {.type = event->nas_type};
    if (!sess || !header.integrity_protected) return false; /* The MME refuses it. */
    CLEAR_BEARER_TIMER(mme_default_bearer_in_sess(sess)->t3489);
    event->sess_id = sess->id;
    esmc_set_information_response(ue->esmd_waiting, event->pkbuf->data, event->pkbuf->len);
    if (!ask(ue->esmd_waiting, ue, *event)) ogs_pkbuf_free(event->pkbuf); /* It is a repeat. */
    ue->esmd_waiting = NULL;
    return true;
  }
  /* The UE's four requests are the even types from 0xD0 to 0xD6 (TS 24.301 9.8). */
  if ((type & ~0x06) != OGS_NAS_EPS_PDN_CONNECTIVITY_REQUEST) return false;
  esmc_request* request =
      describe(ue, event->pkbuf, event->create_action == OGS_GTP_CREATE_IN_ATTACH_REQUEST);
  if (type != OGS_NAS_EPS_PDN_CONNECTIVITY_REQUEST ||
      !pdn->esm_information_transfer_flag.security_protected_required) {
    return ask(request, ue, *event);
  }
  esmc_request_free(ue->esmd_waiting); /* The APN comes later, and the MME asks the UE for it. */
  ue->esmd_waiting = request;
  return false;
}

bool esmd_gateway_failed(mme_sess_t* sess, const ogs_gtp2_create_session_response_t* response) {
  const ogs_gtp2_cause_t* cause = response ? response->cause.data : NULL;
  if (!sess->esmd || MME_HAVE_SGW_S1U_PATH(sess)) return false;
  if (response && (!cause || cause->value < OGS_GTP2_CAUSE_CONTEXT_NOT_FOUND)) return false;
  esmc_request* request = esmc_request_follow_up(sess->esmd);
  if (cause) esmc_set_gateway_cause(request, cause->value);
  if (!cause) esmc_set_timeout(request, ESMC_TIMEOUT_GATEWAY);
  if (cause && response->pgw_back_off_time.len > 0) {
    esmc_set_pgw_back_off(request, *(const uint8_t*)response->pgw_back_off_time.data);
  }
  return ask(request, mme_ue_find_by_id(sess->mme_ue_id), (mme_event_t){.sess_id = sess->id});
}

/* Open5GS protects only what it encodes itself, so it gets the message decoded. */
static void send_answer(enb_ue_t* enb_ue, mme_ue_t* ue, const esmc_answer* answer) {
  ogs_nas_eps_message_t message;
  ogs_pkbuf_t* plain = ogs_pkbuf_alloc(NULL, answer->message.size);
  ogs_pkbuf_put_data(plain, answer->message.data, answer->message.size);
  if ((answer->emm_cause ? ogs_nas_emm_decode : ogs_nas_esm_decode)(&message, plain) == OGS_OK) {
    message.h.protocol_discriminator = OGS_NAS_PROTOCOL_DISCRIMINATOR_EMM;
    message.h.security_header_type = OGS_NAS_SECURITY_HEADER_INTEGRITY_PROTECTED_AND_CIPHERED;
    ogs_pkbuf_t* secured = nas_eps_security_encode(ue, &message);
    ogs_expect(secured && nas_eps_send_to_downlink_nas_transport(enb_ue, secured) == OGS_OK);
  }
  ogs_pkbuf_free(plain);
}

static void on_answers(short when, ogs_socket_t fd, void* mme_sm) {
  while ((grant = esmc_next_answer(client))) {
    mme_event_t* held = (mme_event_t*)(uintptr_t)grant->tag;
    mme_ue_t* ue = mme_ue_find_by_id(held->mme_ue_id);
    mme_sess_t* sess = mme_sess_find_by_id(held->sess_id);
    enb_ue_t* enb_ue =
        ue && ue->enb_ue_id == held->enb_ue_id ? enb_ue_find_by_id(ue->enb_ue_id) : NULL;
    ogs_info("[%s] esmd: %s", ue ? ue->imsi_bcd : "gone", esmc_log_line(grant));
    /* With no decision, the MME goes on by its own logic. */
    resuming = enb_ue && held->pkbuf &&
               (grant->verdict == ESMC_VERDICT_ACCEPT || grant->status != ESMC_OK);
    if (resuming) {
      ogs_fsm_dispatch(mme_sm, held);
    } else {
      if (held->pkbuf) ogs_pkbuf_free(held->pkbuf);
      if (sess && !MME_HAVE_SGW_S1U_PATH(sess)) MME_SESS_CLEAR(sess);
      if (enb_ue && grant->message.size) send_answer(enb_ue, ue, grant);
      if (enb_ue && grant->release_ue)
        mme_send_delete_session_or_mme_ue_context_release(enb_ue, ue);
    }
    resuming = false;
    esmc_answer_free(grant);
    ogs_free(held);
  }
}

void esmd_keep_grant(mme_sess_t* sess) {
  if (!grant || !grant->pdn_type || MME_HAVE_SGW_S1U_PATH(sess)) return;
  esmc_answer_free(sess->esmd);
  sess->esmd = grant;
  grant = NULL;
}

void esmd_grant_pdn_type(const mme_sess_t* sess, uint8_t* pdn_type) {
  if (sess->esmd && *pdn_type == OGS_PDU_SESSION_TYPE_IPV4V6) *pdn_type = sess->esmd->pdn_type;
}

void esmd_grant_activation(const mme_sess_t* sess, ogs_nas_eps_message_t* message) {
  ogs_nas_eps_activate_default_eps_bearer_context_request_t* ies =
      &message->esm.activate_default_eps_bearer_context_request;
  /* The MME has put a cause in if the type was narrowed, but it knows no #52. */
  if (sess->esmd && sess->esmd->esm_cause) ies->esm_cause = sess->esmd->esm_cause;
  if (sess->esmd && *sess->esmd->activation_apn)
    set_apn(&ies->access_point_name, sess->esmd->activation_apn);
}

void esmd_note_cause(enb_ue_t* enb_ue, const S1AP_InitialUEMessage_t* message) {
  for (int i = 0; i < OGS_ASN_LIST_COUNT(message->protocolIEs); i++) {
    const S1AP_InitialUEMessage_IEs_t* ie = OGS_ASN_LIST_GET(message->protocolIEs, i);
    if (ie->id != S1AP_ProtocolIE_ID_id_RRC_Establishment_Cause) continue;
    enb_ue->esmd_cause = *ie->value.choice.RRC_Establishment_Cause + 1; /* zero: not known */
  }
}

void esmd_open(ogs_fsm_t* mme_sm) {
  const char* server = getenv("ESMD_SERVER");
  const esmc_options options = {.struct_size = sizeof options,
                                .servers = server ? &server : NULL,
                                .server_count = server ? 1 : 0,
                                .fallback_policy = getenv("ESMD_FALLBACK_POLICY")};
  if (esmc_open(&options, &client) != ESMC_OK) ogs_error("no esmd: %s", esmc_last_error());
  if (!client) return;
  watch = ogs_pollset_add(ogs_app()->pollset, OGS_POLLIN, esmc_fd(client), on_answers, mme_sm);
}

void esmd_close(void) {
  if (client) ogs_pollset_remove(watch);
  esmc_close(client);
}
