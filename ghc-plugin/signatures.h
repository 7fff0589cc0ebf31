/* The types at which Airtight.Engine calls the functions that it finds with dlsym. */
#define CALLED_AS(name, type) \
  _Static_assert(__builtin_types_compatible_p(__typeof__(&name), type), #name " has changed")

CALLED_AS(airtight_abi_version, uint32_t (*)(void));
CALLED_AS(airtight_build_id, const char *(*)(void));
CALLED_AS(airtight_plan, AirtightOutcome *(*)(const uint8_t *, size_t));
CALLED_AS(airtight_start, AirtightCheck *(*)(const uint8_t *, size_t));
CALLED_AS(airtight_resume, const AirtightWords *(*)(AirtightCheck *, int32_t, const uint8_t *, size_t));
CALLED_AS(airtight_finish, AirtightOutcome *(*)(AirtightCheck *));
CALLED_AS(airtight_free, void (*)(AirtightOutcome *));
