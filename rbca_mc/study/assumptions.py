"""What fills the gaps in a study: a chemical's tabulated properties, soil layers and the building."""

from collections.abc import Collection, Iterator

from rbca_mc import chemicals
from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.quantities import INPUTS, LAYERS
from rbca_mc.chemicals import records
from rbca_mc.chemicals.groups import unlisted
from rbca_mc.chemicals.identities import name_key
from rbca_mc.chemicals.records import INHALED, INHALED_CANCER, INHALED_HAZARD, ORAL, TAP_WATER_LEVELS
from rbca_mc.study import petroleum, shipped, soils
from rbca_mc.study.as_typed import LAYER_KEYS
from rbca_mc.study.shipped import Table

_CANCER, _HAZARD = set(INHALED_CANCER), set(INHALED_HAZARD)
_TOXICITY = {*INHALED, *ORAL}
_TARGETS = {"groundwater_target", *TAP_WATER_LEVELS}
_SORPTION = {"koc", "kd"}
_SKIN = {"dermal_absorption", "gi_absorption"}
_MEASURED_KD = {"kd", "kd_by_ph", "batch_soil_concentration"}
_DEFINING = {*_SORPTION, *_MEASURED_KD, *_TOXICITY, "henry", "groundwater_target", "soil_screening_level"}
_VAPOR_SOILS = "EPA Johnson and Ettinger workbook, version 6 (2017)"


def tabled_chemical(
    label: str,
    given: Collection[str],
    table: chemicals.ChemicalTable,
    defaults: Table,
    own_table: bool,
    options: Table | None = None,
) -> Table:
    """The tabulated properties of a chemical: from the default set's table, then from the library or the user's."""
    listed = table.find(label)
    agency = chemicals.agency_table(defaults["chemicals"]).find(label) if "chemicals" in defaults else None
    found = listed or agency
    if found is None:
        if not _DEFINING & set(given):
            raise StudyError(*unlisted([label], table))
        found = chemicals.without_values(label)
    inputs = _entries(listed, "chemical table" if own_table else "library")
    notes: Table = {"target_warnings": [], "cautions": list(found.cautions), "risk_cautions": list(found.risk_cautions)}
    if agency:
        preferred = _entries(agency, "defaults")
        if not own_table:
            _compare_with_today(preferred, inputs, given, notes)
        inputs = _merged(inputs, preferred) if own_table else _merged(preferred, inputs)
    options = defaults.get("options", {}) | (options or {})
    if options.get("risk_equations") == "colorado":
        notes["risk_cautions"] += found.plain_cautions
    if own_table and "groundwater_target" in inputs:
        notes["target_warnings"] += _about_own_target(inputs["groundwater_target"]["source"], given)
    inputs |= _surface_tension(found.cas)
    if listed or agency:
        inputs |= petroleum.aerobic_inputs(found.name, found.cas, given) | _volatile_flag(found, table.title, inputs)
    outranked = {name for group in (_CANCER, _HAZARD) if group & set(given) for name in group}
    outranked |= set(defaults.get("outranks", [])) - (_SKIN if own_table else set())
    outranked |= {"ionizes"} if "koc" in given else set()
    inputs = _of_groups(found.groups, "worker" if options.get("receptor") == "worker" else "resident") | inputs
    if _is_inorganic(found, {*inputs, *given}):
        inputs.setdefault("dermal_absorption", _assumed("dermal_absorption"))
        outranked -= _SKIN
    if listed or agency or found.cas:
        notes["identity"] = f"{found.name} ({found.cas})" if found.cas else found.name
    return notes | {"inputs": {name: inputs[name] for name in inputs if name not in outranked}, "cas": found.cas}


def _assumed(name: str) -> Table:
    entry: Table = shipped.load("constants.toml")["inputs"][name]
    return entry | {"_origin": "assumed"}


def _surface_tension(cas: str) -> Table:
    listed = shipped.load("chemicals", "surface-tension.toml")
    return {
        name: {"value": value, "unit": INPUTS[name].unit, "source": listed["source"], "_origin": "library"}
        for name, value in zip(("molar_szyszkowski_a", "szyszkowski_b"), listed["constants"].get(cas, ()), strict=False)
    }


def _is_inorganic(chemical: chemicals.Chemical, names: set[str]) -> bool:
    has_only_kd = bool(_MEASURED_KD & names) and not {"koc", "henry"} & names
    return "metal" in chemical.groups or (has_only_kd and not chemical.cas)


def _merged(first: Table, second: Table) -> Table:
    """A table that gives toxicity, sorption or a target gives all of it: no slope factor there means none."""
    settled = {name for group in (_TOXICITY, _SORPTION, _TARGETS) if group & first.keys() for name in group}
    return {name: entry for name, entry in second.items() if name not in settled} | first


def _volatile_flag(chemical: chemicals.Chemical, title: str, inputs: Table) -> Table:
    """The table's flag. A blank one does not hide a Henry constant that makes the chemical volatile."""
    by_henry = inputs.get("henry", {}).get("value", 0) > records.VOLATILE_HENRY
    if chemical.volatile is None or (by_henry and not chemical.volatile):
        return {}
    origin = "library" if title == chemicals.library().title else "chemical table"
    return {"volatile": {"value": int(chemical.volatile), "source": title, "_origin": origin}}


def _about_own_target(source: str, given: Collection[str]) -> Iterator[str]:
    """A tap-water level from the user's table stays at the risk and the hazard for which it was computed."""
    cure = 'To compute it for the study\'s targets, set target = "risk" under [options]. Or give groundwater_target.'
    if records.LOW_HAZARD in source:
        yield f"its groundwater target is from a table for a {records.LOW_HAZARD}, a tenth of the usual. {cure}"
    elif source.startswith(records.TAP_WATER) and (own := sorted({"target_risk", "target_hazard_quotient"} & {*given})):
        yield f"its groundwater target is the table's tap-water level, which does not follow {' or '.join(own)}. {cure}"


def _of_groups(groups: Collection[str], receptor: str) -> Table:
    """What EPA's method prescribes for the kinds of chemical in `groups`."""
    return {
        name: {"value": entry[receptor] if receptor in entry else entry["value"], "source": entry["source"]}
        | {"_origin": "library"}
        for group, entries in shipped.load("chemicals", "groups.toml").items()
        if group in groups
        for name, entry in entries.items()
    }


def _compare_with_today(agency: Table, today: Table, given: Collection[str], notes: Table) -> None:
    """Add to `notes` where an agency's table is laxer than the library."""
    theirs, ours = agency.get("groundwater_target"), today.get("groundwater_target")
    if theirs and ours and theirs["value"] > ours["value"] and "groundwater_target" not in given:
        notes["target_warnings"].append(
            f"the default set's groundwater target, {theirs['value']:g} mg/L, is laxer than "
            f"{ours['value']:g} mg/L ({ours['source']}). Check which applies to the site."
        )
    if stricter := _stricter_today(agency, today):
        notes["risk_cautions"].append(
            f"the default set's toxicity values are used, and today's are stricter in {', '.join(stricter)}. "
            "Check which apply to the site. To use today's, give them in the chemical's table."
        )


def _stricter_today(agency: Table, today: Table) -> list[str]:
    """Today's toxicity values that an agency's table, if it has any, lacks or has laxer in the same form."""
    if not _TOXICITY & agency.keys():
        return []
    stricter = []
    for name in sorted(_TOXICITY & today.keys()):
        if name in agency:
            ratio = today[name]["value"] / agency[name]["value"]
            stricter += [name] if (ratio < 1 if "reference" in name else ratio > 1) else []
        elif not any(name in group and group & agency.keys() for group in (_CANCER, _HAZARD)):
            stricter.append(name)
    return stricter


def fitted_to_study(defaults: Table, inputs: Table, options: Table) -> Table:
    """The default set, less what would quietly overrule a choice that the study has made."""
    own, scoped = dict(defaults["inputs"]), defaults.get("scoped", [])
    receptor = defaults["options"].get("receptor")
    if receptor and options.get("receptor", receptor) != receptor:
        raise StudyError(
            f"this set's exposure and building are a {receptor}'s. Leave out receptor, or choose another set."
        )
    if "paved_fraction" in inputs and "infiltration" in own:
        own["unpaved_infiltration"] = own.pop("infiltration")
    if "worker_exposure_duration" in inputs:
        own.pop("worker_averaging_time", None)
    if "soil_permeability" in inputs or "pressure_difference" in inputs:
        own.pop("soil_gas_entry_ratio", None)
    if "soil_gas_entry_ratio" in inputs or "building" in options:  # the study describes EPA's building
        own.pop("crack_water_content", None)
        scoped = [part for part in scoped if "vapor_transport" not in part.get("options", {})]
    return defaults | {"inputs": own, "scoped": scoped}


def _entries(chemical: chemicals.Chemical | None, origin: str) -> Table:
    return {
        name: {"value": entry.value, "unit": INPUTS[name].unit, "source": entry.source, "_origin": origin}
        for name, entry in (chemical.properties if chemical else {}).items()
    }


def building(name: object) -> Table:
    if str(name) not in shipped.buildings():
        raise StudyError(f"{quote(name)} is not a known building. {suggest(name, shipped.buildings())}")
    entries: Table = shipped.layers({"inputs": shipped.building(str(name))}, "building")[0]["inputs"]
    return entries


def city(name: object) -> Table:
    """The constants of Q/C for one of EPA's cities, named with its state or without."""
    listed = shipped.load("cities.toml")
    for place, constants in listed["cities"].items():
        if name_key(str(name)) in map(name_key, (place, place.partition(",")[0])):
            notes = {"source": f"{listed['source']}: {place}", "_origin": "library"}
            return {f"dispersion_{key}": {"value": value} | notes for key, value in zip("abc", constants, strict=True)}
    raise StudyError(f"EPA has no Q/C for {quote(name)}. Choose the most similar of: {'; '.join(listed['cities'])}.")


def soil_layers(layers: object) -> tuple[Table, Table]:
    """The [[layer]] tables as inputs: those that the study gives, and those that follow from each layer's class."""
    if not isinstance(layers, list) or not all(isinstance(layer, dict) for layer in layers) or len(layers) > LAYERS:
        raise StudyError(f"give each layer under a heading [[layer]], from the ground down. The limit is {LAYERS}.")
    given: Table = {}
    implied: Table = {}
    for position, layer in enumerate(layers, 1):
        if unknown := [key for key in layer if key not in LAYER_KEYS]:
            raise StudyError(f"{unknown[0]} is not a key of a layer. {suggest(unknown[0], LAYER_KEYS)}")
        given |= {f"layer_{position}_{key}": entry for key, entry in layer.items() if key != "soil_class"}
        if "soil_class" not in layer:
            if not {"porosity", "water_content"} <= layer.keys():
                raise StudyError(f"layer {position} has no soil. Give soil_class, or porosity and water_content.")
            continue
        index = soils.class_index(layer["soil_class"])
        columns = {f"layer_{position}_{key}": f"vapor_{key}" for key in LAYER_KEYS[2:]}
        columns |= {f"layer_{position}_{key}": key for key in ("capillary_water_content", "capillary_thickness")}
        for name, column in columns.items():
            value, source = float(soils.COLUMNS[column][index]), f"{_VAPOR_SOILS}: {soils.CLASSES[index]}"
            implied[name] = {"value": value, "unit": INPUTS[name].unit, "source": source, "_origin": "soil class"}
    return given, implied
