/* Only the C API is exported. Functions that a later release adds go into a new node. */
ESMCLIENT_0 {
  global:
    esmc_answer_free;
    esmc_cancel;
    esmc_close;
    esmc_decide;
    esmc_decide_locally;
    esmc_fd;
    esmc_last_error;
    esmc_next_answer;
    esmc_open;
    esmc_reload_fallback_policy;
    esmc_submit_clear_back_off;
    esmc_submit_decide;
    esmc_submit_decide_mobility;
    esmc_submit_shed_connection;
    esmc_version;
  local:
    *;
};

ESMCLIENT_1 {
  global:
    esmc_add_active_pti;
    esmc_add_connection;
    esmc_add_dedicated_bearer;
    esmc_add_subscribed_apn;
    esmc_ask;
    esmc_log_line;
    esmc_request_clear;
    esmc_request_esm;
    esmc_request_follow_up;
    esmc_request_free;
    esmc_request_mobility;
    esmc_request_shed;
    esmc_set_apn_restriction;
    esmc_set_barring;
    esmc_set_esm_cause;
    esmc_set_flags;
    esmc_set_gateway_cause;
    esmc_set_gateway_pdn_type;
    esmc_set_imei;
    esmc_set_information_response;
    esmc_set_nas_tai;
    esmc_set_pgw_back_off;
    esmc_set_rat;
    esmc_set_s1ap_cause;
    esmc_set_s1ap_tai;
    esmc_set_timeout;
    esmc_set_ue_release;
} ESMCLIENT_0;
