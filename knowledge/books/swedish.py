"""The Swedish names of tables, columns and fixed values. Files may use these or the English ones."""

from typing import Final


def _pairs(listing: str) -> dict[str, str]:
    pairs = (item.split("=") for item in listing.split(","))
    return {english.strip(): " ".join(swedish.split()) for english, swedish in pairs}


TABLE_NAMES: Final = _pairs(
    """instructions=Instruktioner,
    places=Platser, lines=Linjer, distances=Avstånd, gradients=Lutningar, ascents=Stigningar, engines=Lok,
    line_speeds=Linjehastigheter, restrictions=Nedsättningar, station_speeds=Stationshastigheter,
    shunting_limits=Växling, brake_ratios=Bromstal, section_ratios=Bromstal per sträcka, brake_weights=Bromstabell vikt,
    brake_axles=Bromstabell axlar, vehicle_brakes=Fordonsbromsar, engine_loads=Vagnvikter, axle_loads=Axeltryck,
    axle_limits=Axelantal, train_series=Nummerserier, weight_rules=Viktregler, train_limits=Tåghastigheter,
    conditions=Förutsättningar, vehicles=Fordon, numbered_wagons=Särskilda vagnar,
    crossings=Vägkorsningar, whistle_boards=Lystringsmärken, orientation_boards=Orienteringsmärken,
    dispositions=Bandispositioner, unattended=Obevakade, tracks=Spår, staffing=Bemanning, postings=Postning,
    departure_signals=Avgångssignaler, emergency_stops=Nödstopp, master_keys=Huvudnycklar, duties=Tågtjänst,
    reserve_engines=Reservlok, rescue_wagons=Hjälpvagnar, rules=Bestämmelser, terms=Ordlista,
    day_sets=Trafikdagar, forms=Blanketter,
    double_tracks=Dubbelspår, trains=Tåg, calls=Tidtabell, crew_duties=Tjänster, engine_turns=Lokomlopp,
    wagon_groups=Vagngrupper"""
)

COLUMN_NAMES: Final = _pairs(
    """document=Dokument, file=Fil, chapter=Kapitel, item=Punkt, page=Sidnummer, headings=Tabellrubriker,
    source=Källa, quality=Kvalitet, note=Not, name=Namn, signature=Signatur, kind=Slag, aliases=Andra namn,
    place=Plats, places=Platser, line=Linje, lines=Linjer, km=Km, start=Från, end=Till, distance_km=Avstånd (km),
    descent_permille=Lutning (‰), ascent_permille=Stigning (‰), gradient_permille=Lutning (‰), max_kmh=Sth (km/h),
    adhesion_t=Adhesionsvikt (ton), passengers=Resande, remark=Anmärkning, engine=Lok, kmh=Hastighet (km/h),
    start_km=Från km, end_km=Till km, length_m=Längd (m), reason=Orsak, condition=Villkor, entry_kmh=Infart (km/h),
    through_kmh=I övrigt (km/h), crossing=Korsning, track=Spår, chart=Tabell, speed_kmh=Hastighet (km/h),
    brake_ratio=Bromstal, brake_force_t=Bromskraft (ton), weight_t=Vikt (ton), brake_axles=Bromsaxlar,
    load_axles=Lastaxlar, vehicle=Fordon, brake=Broms, setting=Läge, force_t=Bromskraft (ton), per=Per,
    kinds=Fordonsslag, min_axles=Minst axlar, max_axles=Högst axlar, min_weight_t=Från vikt (ton),
    under_weight_t=Under vikt (ton), system=Bromssystem, only_when=Bara när, over_load_t=Över last (ton), limit=Gräns,
    axle_load_t=Axeltryck (ton), group=Bromsgrupp, when=När, railway=Bana, first=Första, last=Sista, case=Fall,
    words=Ord i frågan, max_wagons=Högst vagnar, braked_axles=Bromsade axlar,
    littera=Littera, axles=Axlar, brake_weight_t=Bromsvikt (ton), seats=Sittplatser, status=Status,
    half_brake_axles=Halva bromsaxlar, counts_as_loaded=Räknas som lastad,
    amount=Värde, protection=Skydd, worked_by=Sköts av, hazard=Plats för signal, direction=Riktning,
    board_km=Märkets km, shape=Form, announces=Anger, number=Nummer, days=Dagar, trains=Tåg, text=Text,
    unattended=Obevakad, main_track=Huvudspår, side_tracks=Sidospår, signals=Signaler, boarding_sign=Påstigningsmärke,
    side=Sida, given_by=Ges av, method=Sätt, holder=Innehavare, count=Antal, purpose=Ändamål, duty=Uppgift,
    when_needed=Vid behov, hours=Tid, wagon=Vagn, title=Rubrik, topics=Ämnen, paragraphs=Paragrafer,
    valid_from=Gäller från, scope=Tillägg, replaces=Ersätter, term=Ord, meaning=Betydelse, topic=Ämne, train=Tåg,
    after_midnight=Efter midnatt, fields=Fält, effect=Verkan, issuers=Utfärdas av,
    arrival=Ankomst, departure=Avgång, start_time=Börjar, end_time=Slutar,
    open_ended=Okänd längd"""
)

VALUE_NAMES: Final = _pairs(
    """printed=tryckt, corrected=rättat, inferred=härlett, unreadable=oläsligt, always=alltid, some=vissa tåg,
    never=aldrig, odd=udda, even=jämna, steam=ånglok, electric=ellok, railcar=motorvagn, shunter=lokomotor,
    railbus=rälsbuss, trailer=släpvagn, vehicle=fordon, axle=axel, tare=tara, triangle=triangel, rectangle=rektangel,
    place=plats, start_brake_test=utgångsprov, end_brake_test=slutprov, inspection=avsyning, coal=kol, water=vatten,
    papers_out=konvolut ut, papers_in=konvolut in, weight=vikt, axles=axlar, none=ingen, speed=hastighet,
    gradients=lutningar, brakes=bromsar, vehicle_brakes=fordonsbromsar, loads=vagnvikter, unattended=obevakad,
    tracks=spår, crossings=vägkorsningar, whistle_boards=lystringsmärken, shunting=växling, staffing=bemanning,
    postings=postning, departure=avgång, emergency_stop=nödstopp, keys=nycklar, brake_tests=bromsprov,
    inspections=vagnavsyning, supplies=kol och vatten, papers=konvolut, dispositions=bandispositioner,
    railbuses=rälsbussar, timetable=tidtabell, train_reporting=tåganmälan, goods=godsvagn, coach=personvagn,
    luggage=resgodsvagn, ore=malmvagn, dead_steam=overksamt ånglok, dead_electric=overksamt ellok,
    uncoupled_steam=nedkopplat ånglok, uncoupled_electric=nedkopplat ellok, screw=skruv, through=genomgående,
    unbraked=obromsad axel, block=spärr, meet=möte, dispatcher=tkl, controller=tågledare, diesel=diesellok,
    loaded_setting=läge last, high_pressure=högt tryck, corpse=lik, carriage=åkdon, livestock=djur,
    piece_goods=styckegods, post_in_coach=post i personvagn, troops=manskap, troops_small_wagon=manskap i liten vagn,
    many_engines=fler än två lok,
    no_screw_brakes=utan skruvbroms, no_screw_brakes_or_coaches=utan skruvbroms och resande, group=bromsgrupp,
    unmarked_goods_wagon=omärkt godsvagn, international_mark=internationell märkning"""
)
