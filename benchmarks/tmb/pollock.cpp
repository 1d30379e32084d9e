// The 2024 Gulf of Alaska pollock model (23d), written for speed: it holds only what that
// assessment fits, and predicts an observation only where there is one.
// Numbers are in thousands, weights in kg and biomass in tonnes. Years and ages count from 0.
#include <TMB.hpp>

enum Fleet { FISHERY, SHELIKOF, TRAWL, ADFG, SUMMER, N_FLEETS };
const double OFFSET = 1e-5;

// A logistic curve that rises with age, or falls if the slope is negative.
template <class Type>
vector<Type> logistic(Type slope, Type midpoint, int n_ages) {
  vector<Type> curve(n_ages);
  for (int a = 0; a < n_ages; a++) curve(a) = 1. / (1. + exp(slope * (midpoint - (a + 1.))));
  return curve;
}

template <class Type>
vector<Type> scaled_to_age(vector<Type> curve, int age) {
  Type scale = 1. / curve(age - 1);
  return curve * scale;
}

// Minus the log density of N(0, sd).
template <class Type>
Type normal(Type residual, Type sd) {
  return residual * residual * (0.5 / (sd * sd)) + (log(sd) + 0.5 * log(2 * M_PI));
}

template <class Type>
Type curve_prior(Type log_slope, Type midpoint, double mean_midpoint) {
  return normal(log_slope + 1., Type(1.5)) + normal(midpoint - mean_midpoint, Type(3));
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(natural_mortality);
  DATA_VECTOR(maturity);
  DATA_SCALAR(spawning_time);
  DATA_MATRIX(spawning_weight);
  DATA_MATRIX(fishery_weight);
  DATA_MATRIX(ageing_error);
  DATA_VECTOR(catch_t);
  DATA_VECTOR(catch_log_sd);
  DATA_VECTOR(selectivity_step_sd);
  DATA_VECTOR(catchability_step_sd);
  DATA_IVECTOR(index_fleet);
  DATA_IVECTOR(index_year);
  DATA_VECTOR(index_timing);
  DATA_MATRIX(index_weight);
  DATA_VECTOR(index_value);
  DATA_VECTOR(index_log_sd);
  DATA_IVECTOR(age_fleet);
  DATA_IVECTOR(age_year);
  DATA_VECTOR(age_timing);
  DATA_IVECTOR(age_youngest);
  DATA_VECTOR(age_sample_size);
  DATA_MATRIX(age_proportion);
  DATA_IVECTOR(covariate_year);
  DATA_VECTOR(covariate_value);

  PARAMETER(mean_log_recruits);
  PARAMETER_VECTOR(recruit_dev);
  PARAMETER_VECTOR(log_f);
  PARAMETER_VECTOR(fishery_rise_log_slope);
  PARAMETER_VECTOR(fishery_rise_age);
  PARAMETER(fishery_fall_log_slope);
  PARAMETER(fishery_fall_age);
  PARAMETER(shelikof_fall_log_slope);
  PARAMETER(shelikof_fall_age);
  PARAMETER(trawl_rise_log_slope);
  PARAMETER(trawl_rise_age);
  PARAMETER(adfg_rise_log_slope);
  PARAMETER(adfg_rise_age);
  PARAMETER(summer_fall_log_slope);
  PARAMETER(summer_fall_age);
  PARAMETER(shelikof_log_q);
  PARAMETER(trawl_log_q);
  PARAMETER_VECTOR(adfg_log_q);
  PARAMETER(summer_log_q);
  PARAMETER(fishery_ages_log_theta);
  PARAMETER(shelikof_ages_log_theta);
  PARAMETER(trawl_ages_log_theta);
  PARAMETER(adfg_ages_log_theta);
  PARAMETER(summer_ages_log_theta);
  PARAMETER(shelikof_covariate_effect);
  PARAMETER(covariate_atanh_rho);
  PARAMETER(covariate_log_sd);
  PARAMETER_VECTOR(covariate_state);

  const int n_years = log_f.size(), n_ages = maturity.size(), plus = n_ages - 1;
  Type nll = 0;

  // Selectivity
  matrix<Type> selectivity(N_FLEETS, n_ages);
  vector<Type> curve = logistic(-exp(shelikof_fall_log_slope), shelikof_fall_age, n_ages);
  curve(0) = curve(1) = 0;
  selectivity.row(SHELIKOF) = scaled_to_age(curve, 3);
  curve = logistic(exp(trawl_rise_log_slope), trawl_rise_age, n_ages) *
          logistic(Type(-exp(1.)), Type(20), n_ages);
  selectivity.row(TRAWL) = scaled_to_age(curve, 10);
  curve = logistic(exp(adfg_rise_log_slope), adfg_rise_age, n_ages);
  selectivity.row(ADFG) = scaled_to_age(curve, 10);
  curve = logistic(Type(exp(4.9)), Type(0.5), n_ages) *
          logistic(-exp(summer_fall_log_slope), summer_fall_age, n_ages);
  selectivity.row(SUMMER) = scaled_to_age(curve, 1);
  vector<Type> fishery_fall = logistic(-exp(fishery_fall_log_slope), fishery_fall_age, n_ages);

  // Population and catch
  matrix<Type> numbers(n_years + 1, n_ages), z(n_years, n_ages), caught(n_years, n_ages);
  vector<Type> ssb_t(n_years), recruits = exp(mean_log_recruits + recruit_dev);
  numbers(0, 0) = recruits(0);
  for (int a = 1; a < n_ages; a++)
    numbers(0, a) = numbers(0, a - 1) * exp(-natural_mortality(a == 1 ? 0 : a));
  numbers(0, plus) /= 1. - exp(-natural_mortality(plus));
  for (int y = 0; y < n_years; y++) {
    curve = logistic(exp(fishery_rise_log_slope(y)), fishery_rise_age(y), n_ages) * fishery_fall;
    Type f_scale = exp(log_f(y)) / curve(6), predicted_t = 0, mature_t = 0;
    numbers(y, 0) = recruits(y);
    for (int a = 0; a < n_ages; a++) {
      Type f = f_scale * curve(a);
      z(y, a) = f + natural_mortality(a);
      Type survivors = numbers(y, a) * exp(-z(y, a));
      if (a < plus) numbers(y + 1, a + 1) = survivors;
      else numbers(y + 1, plus) += survivors;
      caught(y, a) = (numbers(y, a) - survivors) * f / z(y, a);
      predicted_t += caught(y, a) * fishery_weight(y, a);
      mature_t +=
          numbers(y, a) * exp(-spawning_time * z(y, a)) * (spawning_weight(y, a) * maturity(a));
    }
    ssb_t(y) = 0.5 * mature_t;
    nll += normal(log(predicted_t) - log(catch_t(y)), catch_log_sd(y));
    nll += normal(recruit_dev(y), Type(1.3));
  }

  // Indices. A survey's index and ages share their terms, which the tape optimiser merges.
  auto surveyed = [&](int fleet, int y, int a, Type timing) {
    return selectivity(fleet, a) * numbers(y, a) * exp(-timing * z(y, a));
  };
  for (int i = 0; i < index_year.size(); i++) {
    const int fleet = index_fleet(i), y = index_year(i);
    Type biomass_t = 0, sd = index_log_sd(i);
    for (int a = 0; a < n_ages; a++)
      biomass_t += surveyed(fleet, y, a, index_timing(i)) * index_weight(i, a);
    Type effect = shelikof_covariate_effect;
    Type log_q = fleet == SHELIKOF ? shelikof_log_q + effect * covariate_state(y)
                 : fleet == TRAWL  ? trawl_log_q
                 : fleet == ADFG   ? adfg_log_q(y)
                                   : summer_log_q;
    nll += normal(log(biomass_t) - (log(index_value(i)) + 0.5 * sd * sd) + log_q, sd);
  }

  // Dirichlet-multinomial ages. Those pooled into the youngest have no bin.
  vector<Type> log_theta(N_FLEETS);
  log_theta << fishery_ages_log_theta, shelikof_ages_log_theta, trawl_ages_log_theta,
      adfg_ages_log_theta, summer_ages_log_theta;
  vector<Type> theta = exp(log_theta), expected(n_ages);
  for (int i = 0; i < age_year.size(); i++) {
    const int fleet = age_fleet(i), y = age_year(i), youngest = age_youngest(i);
    Type total = 0, counted = 0;
    expected.setZero();
    for (int a = 0; a < n_ages; a++) {
      Type fish = fleet == FISHERY ? caught(y, a) : surveyed(fleet, y, a, age_timing(i));
      total += fish;
      for (int read = 0; read < n_ages; read++)
        expected(std::max(read, youngest)) += fish * ageing_error(a, read);
      if (a >= youngest) counted += age_sample_size(i) * (age_proportion(i, a) + OFFSET);
    }
    Type concentration = theta(fleet) * counted, per_fish = concentration / total;
    Type floor = concentration * OFFSET, alpha_sum = 0, constant = -lgamma(counted + 1.);
    for (int a = youngest; a < n_ages; a++) {
      Type count = age_sample_size(i) * (age_proportion(i, a) + OFFSET);
      Type alpha = expected(a) * per_fish + floor;
      alpha_sum += alpha;
      constant += lgamma(count + 1.);
      nll += lgamma(alpha) - lgamma(count + alpha);
    }
    nll += lgamma(counted + alpha_sum) - lgamma(alpha_sum) + constant;
  }

  // Random walks, and the covariate's stationary AR(1)
  Type rho = tanh(covariate_atanh_rho), state_sd = exp(covariate_log_sd);
  Type innovation_sd = state_sd * sqrt(1. - rho * rho);
  nll += normal(covariate_state(0), state_sd);
  for (int y = 1; y < n_years; y++) {
    Type sd = selectivity_step_sd(y - 1);
    nll += normal(fishery_rise_log_slope(y) - fishery_rise_log_slope(y - 1), sd);
    nll += normal(fishery_rise_age(y) - fishery_rise_age(y - 1), 4. * sd);
    nll += normal(adfg_log_q(y) - adfg_log_q(y - 1), catchability_step_sd(y - 1));
    nll += normal(covariate_state(y) - rho * covariate_state(y - 1), innovation_sd);
  }
  for (int i = 0; i < covariate_year.size(); i++)
    nll += normal(covariate_value(i) - covariate_state(covariate_year(i)), Type(0.02));

  // Priors
  nll += curve_prior(fishery_fall_log_slope, fishery_fall_age, 10);
  nll += curve_prior(shelikof_fall_log_slope, shelikof_fall_age, 10);
  nll += curve_prior(trawl_rise_log_slope, trawl_rise_age, 0);
  nll += normal(trawl_log_q - log(0.85), Type(0.1));
  nll += curve_prior(adfg_rise_log_slope, adfg_rise_age, 0);
  nll += curve_prior(summer_fall_log_slope, summer_fall_age, 10);
  for (int fleet = 0; fleet < N_FLEETS; fleet++) nll += normal(log_theta(fleet), Type(2));

  REPORT(ssb_t);
  ADREPORT(ssb_t);
  ADREPORT(recruits);
  return nll;
}
