/* Lets esmd decide the ESM requests of Open5GS's MME. docs/open5gs.md says where each call goes. */
#ifndef ESMD_ADAPTER_H
#define ESMD_ADAPTER_H

#include <esmclient.h>

#include "mme-context.h"
#include "mme-event.h"

void esmd_open(ogs_fsm_t* mme_sm);
void esmd_close(void);
void esmd_note_cause(enb_ue_t* enb_ue, const S1AP_InitialUEMessage_t* message);
/* True: the adapter has taken the event's packet, and the MME is to do nothing more with it. */
bool esmd_takes(mme_event_t* event, mme_ue_t* ue, ogs_nas_eps_message_t* message);
void esmd_keep_grant(mme_sess_t* sess);
void esmd_grant_pdn_type(const mme_sess_t* sess, uint8_t* pdn_type);
void esmd_grant_activation(const mme_sess_t* sess, ogs_nas_eps_message_t* message);
/* `response` is NULL if none came. True: the adapter will send the reject, and end the session. */
bool esmd_gateway_failed(mme_sess_t* sess, const ogs_gtp2_create_session_response_t* response);

#endif
