"""One synthetic record, written in each known layout as real files of that layout are."""

import json

import numpy as np
import pandas as pd

from tests.planted import wind

TRUTH = wind("2016-03-04", "2016-03-08", "1h", seed=5).round(1)
TRUTH["direction"] = (TRUTH["direction"] / 10).round().clip(1, 36) * 10
TRUTH["speed"] = TRUTH["speed"].clip(0.5)
KNOT, MPH = 1852 / 3600, 0.44704


def rows(form, hours=0):
    """Format each row. `t` is the time, `s` the speed in m/s, `d` the direction, `k` in 0.1 m/s."""
    return "".join(
        form(t=time + pd.Timedelta(hours=hours), s=s, d=int(d), k=round(10 * s)) + "\n"
        for time, s, d in TRUTH.itertuples()
    )


def components(s, d):
    return f"{-s * np.sin(np.radians(d)):.6f},{-s * np.cos(np.radians(d)):.6f}"


# Each sample's text, and the height that it states.
SAMPLES = {
    "Campbell TOA5": (
        '"TOA5","Hill","CR1000"\n"TIMESTAMP","RECORD","WS_U_WVT","WS_ms_S_WVT","Dir_D1_WVT","Dir_SD1_WVT"\n'
        '"TS","RN","m/s","m/s","Deg","Deg"\n"","","WVc","WVc","WVc","WVc"\n'
        + rows(lambda t, s, d, k: f'"{t}",1,{0.9 * s:.2f},{s},{d},7', 1),
        None,
    ),
    "NRG LOGR": (
        "NRG Systems Data Logger\nTime Zone:\t-5\nFile "
        "Content:\tStatistics\nChannel:\t1\nDescription:\tNRG 200M Vane "
        "58m\nUnits:\tdeg\nHeight:\t0.00\nChannel:\t9\nDescription:\tZenith "
        "Angle\nUnits:\tDegrees\nChannel:\t401\nDescription:\tS1\nUnits:\tm/s\nHeight:\t60.00\nData\nTimestamp\tCh9_Avg_Degrees\tCh1_Avg_deg\tCh401_Max_m/s\tCh401_Avg_m/s\n"
        + rows(lambda t, s, d, k: f"{t:%Y-%m-%dT%H:%M:%SZ}\t{k}\t{d}\t{s + 2:.1f}\t{s}"),
        60,
    ),
    "NRG Data Retriever export": (
        "Read by,DR Version 10\nUnits,English\n[Channel01],\nDescription,NRG #40 Maximum "
        "Anemometer\nHeight,100\nUnits,mph\n[Channel02],\nDescription,NRG #200P Wind Direction "
        "Vane\nHeight,100\nUnits,Degrees\nTime Stamp,Average Speed,Speed Standard "
        "Deviation,Average Direction\n"
        + rows(lambda t, s, d, k: f"{t.month}/{t.day}/{t:%y %H:%M},{s / MPH:.5f},0.5,{d}"),
        30.48,
    ),
    "WindCube statistics": (
        "HeaderLength=3\nAltitudes(m)=\t40\t120\nGain=32.7\nDate\tTm\tVhm1\tAzim1\tum1\tVhm2\tVhMax2\tAzim2\n"
        + rows(
            lambda t, s, d, k: f"{t:%d/%m/%Y %H:%M:%S}\t1.5\t{0.8 * s:.2f}\t{d}\t-3\t{s}\t30\t{d}",
            1,
        ),
        120,
    ),
    "Ammonit Meteo-40": (
        "Date/time,Top;wind_speed;Max,Top;wind_speed;Avg,A1;Avg,Fahne;wind_direction;Avg\n"
        + rows(lambda t, s, d, k: f"{t},30,{s},2.1,{d}", -3)
        + "\n[System]\ntimezone=UTC-03:00\n[Top;wind_speed]\nunit=m/s\nsensor_height=99\n"
        "[Fahne;wind_direction]\nunit=°\nsensor_height=96\n",
        99,
    ),
    "Kintech export": (
        "datetime,F1_WS_100_315_TFCA_Max,F1_WS_100_315_TFCA,A1_WD_98_315_TFC\n"
        + rows(lambda t, s, d, k: f"{t},30,{s},{d}"),
        100,
    ),
    "Triton sodar": (
        "Date and Time,40m Wind Direction,40m Wind Speed,40m Wind Vert,40m Quality,200m Wind "
        "Direction,200m Wind Speed,200m Wind Vert,200m Quality\n"
        + rows(lambda t, s, d, k: f"{t},{d},{s},0.1,99,{d},{k % 7 + 1},0.1,40"),
        40,
    ),
    "windPRO export": (
        "Description:\tMast\nDate time format:\tdd-MM-yyyy hh:mm\nUTC offset [minutes]:\t60\n\n"
        "TimeStamp\tMeanWindSpeedUID_80.0m_A|Mean wind speed|L-1.00|U75.00\t"
        "DirectionUID_80.0m_A|Wind direction|L0.00|U360.00\tDataStatus_MeanWindSpeedUID_80.0m_A\n"
        "\t[m/s]\t[Degrees]\t\n04-03-2016 00:00\t9.9\t10\t1\n"
        + rows(lambda t, s, d, k: f"{t:%d-%m-%Y %H:%M}\t{s}\t{d}\t0", 1),
        80,
    ),
    "WindFarmer export": (
        "Timestamp,M123~ws80N~StdDev,M123~ws80N~Mean,M123~wd78~Mean\n"
        + rows(lambda t, s, d, k: f"{t},0.7,{s},{d}"),
        80,
    ),
    "Vortex series": (
        "Lat=52.9  Lon=14.7  Hub-Height=130  Timezone=02.0   ASL-Height(avg. 3km-grid)=73\n"
        "VORTEX - Computed at 3km resolution\n \nYYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3)\n"
        + rows(lambda t, s, d, k: f"{t:%Y%m%d %H%M}  {s:5}  {d:4}  5.0  1.21", 2),
        130,
    ),
    "SCADA table": (
        "Date_time,Ws_avg,Va_avg,Wa_avg\n" + rows(lambda t, s, d, k: f"{t},{s},-2,{d}"),
        None,
    ),
    "CDS time series": (
        "valid_time,fg10,u100,v100,t2m,latitude,longitude\n"
        + rows(lambda t, s, d, k: f"{t},30,{components(s, d)},280,53.25,-6.25"),
        100,
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates: 03/04/2016 through 03/07/2016 in LST\n"
        "Location: Latitude  35.0   Longitude -101.9\n-END HEADER-\nYEAR,MO,DY,HR,WS50M,WD50M\n"
        + rows(lambda t, s, d, k: f"{t.year},{t.month},{t.day},{t.hour},{s},{d}", -7),
        50,
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,7200,Europe/Berlin,GMT+2\n\n"
        "time,wind_gusts_10m (km/h),wind_speed_100m (km/h),wind_direction_100m (°)\n"
        + rows(lambda t, s, d, k: f"{t:%Y-%m-%dT%H:%M},90,{3.6 * s:.2f},{d}", 2),
        100,
    ),
    "WIND Toolkit CSV": (
        "SiteID,1,Site Timezone,-6,Data Timezone,0,Longitude,-101.9,Latitude,35.2\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)\n"
        + rows(lambda t, s, d, k: f"{t.year},{t.month},{t.day},{t.hour},0,{s},{d}"),
        100,
    ),
    "KNMI hourly": (
        "# STN,YYYYMMDD,   HH,   DD,   FF,   FH\n"
        + rows(lambda t, s, d, k: f"  260,{t:%Y%m%d},{t.hour + 1:5},{d:5},  100,{k:5}"),
        None,
    ),
    "DWD hourly wind": (
        "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        + rows(lambda t, s, d, k: f" 4911;{t:%Y%m%d%H};   10;{s:6};{d:4};eor", 1),
        None,
    ),
    "SMHI station table": (
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\nHoburg "
        "A;68560;SMHI;10.0\n\nDatum;Tid "
        "(UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
        + rows(lambda t, s, d, k: f"{t:%Y-%m-%d;%H:%M:%S};{d};G;{s};G").replace(
            "G\n", "G;;Tid, UTC\n", 3
        ),
        10,
    ),
    "Météo-France station table": (
        "NUM_POSTE;NOM_USUEL;LAT;LON;AAAAMMJJHH;FXI;FF;DD;FF2;T\n"
        + rows(lambda t, s, d, k: f"20041002;CAP;41.4;9.2;{t:%Y%m%d%H};30;{s};{d};1;9"),
        10,
    ),
    "Météo-France SYNOP": (
        "numer_sta;date;dd;ff;t;u;raf10\n"
        + rows(lambda t, s, d, k: f"07110;{t:%Y%m%d%H%M%S};{d};{s};280.1;80;mq"),
        10,
    ),
    "Environment Canada hourly": (
        '"Date/Time (LST)","Wind Dir (10s deg)","Wind Spd (km/h)"\n'
        + rows(lambda t, s, d, k: f'"{t}","{d // 10}","{3.6 * s:.2f}"'),
        None,
    ),
    "NOAA ISD": (
        '"STATION","DATE","WND","TMP"\n"1","2016-03-03T23:00:00","100,3,N,0500,3","+0050,1"\n'
        + rows(lambda t, s, d, k: f'"1","{t:%Y-%m-%dT%H:%M:%S}","{d:03},1,N,{k:04},1","+0050,1"'),
        None,
    ),
    "ASOS reports": (
        "station,valid,drct,sknt,gust\n" + rows(lambda t, s, d, k: f"JFK,{t},{d},{s / KNOT:.5f},M"),
        None,
    ),
}
# These are formats that a spreadsheet does not save.
PLAIN_SAMPLES = {
    "NOAA ISD-Lite": rows(
        lambda t, s, d, k: f"{t:%Y %m %d %H}    50    10 10130{d:6}{k:6}     8     0 -9999"
    ),
    "NOAA ISD": rows(
        lambda t, s, d, k: (
            f"000003969099999{t:%Y%m%d%H%M}4+53421-006270FM-15+0074EIDW V020"
            f"{d:03}1N{k:04}1220001CN0099991N1+00501+00101"
        )
    ),
    "Open-Meteo": json.dumps(
        {
            "latitude": 52.5,
            "longitude": 13.4,
            "utc_offset_seconds": 3600,
            "hourly_units": {"wind_speed_10m": "kn", "wind_direction_10m": "°"},
            "hourly": {
                "time": list(TRUTH.shift(freq="1h").index.strftime("%Y-%m-%dT%H:%M")),
                "wind_speed_10m": list(TRUTH["speed"] / KNOT),
                "wind_direction_10m": list(TRUTH["direction"]),
            },
        }
    ),
    "NASA POWER": json.dumps(
        {
            "type": "Feature",
            "geometry": {"coordinates": [25.9, 48.3, 320]},
            "header": {"time_standard": "UTC"},
            "properties": {
                "parameter": {
                    name: dict(zip(TRUTH.index.strftime("%Y%m%d%H"), TRUTH[column], strict=True))
                    for name, column in (("WS50M", "speed"), ("WD50M", "direction"))
                }
            },
        }
    ),
}
GUESSED = {
    "unit and height above": (
        "Wind speeds are in knots\nMeasurement height: 45 m\ntime,ws,wd\n"
        + rows(lambda t, s, d, k: f"{t},{s / KNOT:.5f},{d}"),
        45,
    ),
    "unit and zone below": (
        "time,ws,wd\n"
        + rows(lambda t, s, d, k: f"{t},{k},{d}", 2)
        + "\nUnits: 0.1 m/s\nAll times are UTC+2\n",
        None,
    ),
    "a row of heights": (
        "name,speed,speed,direction\nheight,80,10,80\n"
        + rows(lambda t, s, d, k: f"{t},{s},{s / 2},{d}"),
        80,
    ),
    "digits under any name": (
        "Station,AAAAMMJJHH,ws,wd\n" + rows(lambda t, s, d, k: f"19900101,{t:%Y%m%d%H},{s},{d}"),
        None,
    ),
    "a vane's voltage": (
        "time,Vane (V),12V_V_Avg,ws,wd\n" + rows(lambda t, s, d, k: f"{t},{d / 72},12.{k},{s},{d}"),
        None,
    ),
    "hours that end": (
        "date,hour,ws,wd\n" + rows(lambda t, s, d, k: f"{t:%Y-%m-%d},{t.hour + 1},{s},{d}"),
        None,
    ),
} | {
    names: (f"t;{names}\n" + rows(lambda t, s, d, k: f"{t};30;{s};{d}"), None)
    for names in (
        "Raffica;Velocità del vento;Direzione del vento",
        "Puuskanopeus max;Tuulen nopeus;Tuulen suunta",
        "Poryw wiatru;Prędkość wiatru;Kierunek wiatru",
        "Byvind;Vindhastighed;Vindretning",
        "Порыв;Скорость ветра;Направление ветра",
    )
}
