/* The types at which Airtight.Engine calls the functions that it finds with dlsym. */
#define CALLED_AS(name, type) \
  _Static_assert(__builtin_types_compatible_p(__typeof__(&name), type), #name " has changed")

typedef int32_t (*Answerer)(void *, const int64_t *, size_t, AirtightBytes *);

CALLED_AS(airtight_abi_version, uint32_t (*)(void));
CALLED_AS(airtight_build_id, const char *(*)(void));
CALLED_AS(airtight_plan, AirtightOutcome *(*)(const uint8_t *, size_t));
CALLED_AS(airtight_check, AirtightOutcome *(*)(const uint8_t *, size_t, Answerer, void *, int32_t *));
CALLED_AS(airtight_free, void (*)(AirtightOutcome *));
