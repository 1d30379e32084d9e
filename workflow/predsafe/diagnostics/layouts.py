"""The tables that each diagnostic stores, with their columns. The rules read this too."""

_SERIES = "species year ssb_t recruits f ssb_relative recruits_relative f_relative"
_FIT = "converged objective max_gradient problem"

COLUMNS = {
    "residuals": {
        "residuals": "component kind family species fleet year row sex bin observed expected "
        "pearson osa normal_quantile",
        "sdnr": "component kind species fleet n mean sdnr lower upper within pearson_sdnr",
        "aggregated": "component kind species fleet sex bin observed expected",
        "mean_bins": "component kind species fleet year row observed expected se",
    },
    "retrospective": {
        "retrospective": f"peel last_year {_SERIES}",
        "retrospective_fits": f"purpose peel last_year {_FIT}",
        "hindcast": "component species fleet year observed predicted naive_year naive",
        "hindcast_skill": "component species fleet n mae naive_mae mase",
    },
    "reweighting": {
        "reweighting": "method iteration component multiplier weight",
        "reweighting_series": f"method {_SERIES}",
        "reweighting_fits": f"method iteration {_FIT}",
    },
    "profiles": {
        "profiles": "profile parameter index value component nll delta",
        "profiles_fits": f"profile value {_FIT} ssb_t",
    },
    "jitter": {"jitter_fits": f"start {_FIT} delta outcome ssb_relative"},
    "self_test": {
        "self_test": "species year quantity truth n median lower_50 upper_50 lower_95 upper_95",
        "self_test_fits": f"replicate {_FIT} ssb_relative",
    },
    "leave_out": {
        "leave_out": f"left_out {_SERIES}",
        "leave_out_fits": f"left_out {_FIT} ssb_relative",
    },
}
