"""Every parameter and binary model that tempo2 reads, each in a small par file.

An entry's lines are parted by semicolons. They replace the same keys of ``PULSAR``, and ``-KEY``
takes one out. Each value is large enough that tempo2's residuals show it.
"""

PULSAR = (
    "PSRJ J0600+2000; RAJ 06:00:00; DECJ 20:00:00; PMRA 30; PMDEC -40; PX 2; F0 20; F1 -1e-15; "
    "PEPOCH 56000; DM 10; EPHVER 5; EPHEM DE440; CLK TT(TAI); UNITS TDB"
)
NOWHERE = "-RAJ; -DECJ; -PMRA; -PMDEC"
ECLIPTIC = f"{NOWHERE}; ELONG 90.1; ELAT -33; PMELONG 30; PMELAT -40"
KEPLER = "PB 1.37; A1 2; T0 55000.1; OM 40; ECC 0.1"
WIDE = "PB 67; A1 100; T0 55000.1; OM 40; ECC 0.01"
ROUND = "PB 1.37; A1 2; TASC 55000.1; EPS1 2e-5; EPS2 1e-5"
TIGHT = "PB 0.1; A1 1.2; T0 55000.1; OM 40; ECC 0.09"
RATES = "PBDOT 1e-12; XDOT 1e-13; OMDOT 0.5; GAMMA 1e-4"
SHAPIRO = "M2 0.3; SINI 0.9"
TURNING = "KIN 60; KOM 30; M2 0.3"
DMX = "DMX_0001 1e-4; DMXR1_0001 55000; DMXR2_0001 56000"
EPS_RATES = "EPS1DOT 1e-14; EPS2DOT -5e-15"
#: What only some binary models read. Each model must ignore what tempo2 ignores in it.
DD_EXTRAS = "XPBDOT 2e-12; EDOT 1e-14; DR 1e-2; A0 1e-5; B0 2e-5; XOMDOT 0.01; AFAC 1; BP 1; BPP 1"

#: psrefract gives tempo2's residuals and errors.
SAME = {
    "plain": "",
    "defaults": "-CLK; -UNITS; -EPHVER; TIMEEPH IF99",
    "aliases": "-PSRJ; -RAJ; -DECJ; -F0; PSRB B0557+20; RA 06:00:01; DEC 20.5; F 20; NE1AU 9",
    "period": "-F0; -F1; -PSRJ; PSR J0600; P0 0.05; P1 0.004; SOLARN0 9",
    "period's aliases": "-F0; -F1; P 0.05; Pdot 0.004; EPHVER TEMPO2",
    "spin": "F2 1e-26; F4 1e-42; F12 1e-101; POSEPOCH 55000; EPHEM DE421",
    "braking": "F1 -1e-12; BRAKE 3",
    "glitches": "GLEP_2 55000; GLPH_2 0.1; GLF0_2 1e-9; GLF1_2 1e-18; GLF2_2 1e-26; "
    "GLF0D_2 1e-9; GLTD_2 300; GLF0D2_2 2e-9; GLTD2_2 100; GLF0D3_2 3e-9; GLTD3_2 50",
    "ecliptic": ECLIPTIC,
    "ecliptic's aliases": f"{NOWHERE}; LAMBDA 90.1; BETA -33; PMLAMBDA 30; PMBETA -40; "
    "ECL IERS2010",
    "TCB": "UNITS TCB; DM 1000; FD1 1e-4; JUMP -be A 0.01",
    "TCB, undilated": "UNITS SI; DM 1000; DILATEFREQ N; TIMEEPH FB90",
    "TCB orbit": f"UNITS TCB; BINARY DD; {TIGHT}; {RATES}; {SHAPIRO}",
    "TCB round orbit": f"UNITS TCB; BINARY ELL1; {ROUND}; -PB; FB0 1e-4; FB1 1e-20",
    "as tempo": f"EPHVER 2; NE_SW 2; UNITS TCB; {ECLIPTIC}",
    "TEMPO1": "TEMPO1; -UNITS; -EPHVER",
    "switches": "PLANET_SHAPIRO N; CORRECT_TROPOSPHERE 0; NO_SS_SHAPIRO; IPM 0; T2CMETHOD IAU2000B",
    "solar wind": "NE_SW 9; SWM 0; PLANET_SHAPIRO 1",
    "clock": "CLK TT(BIPM2019)",
    "no clock": "CLK UNCORR",
    "zero of phase": "TZRMJD 56000.3; TZRSITE coe; TZRFREQ 1400; REFPHS MEAN",
    "zero of phase at a telescope": "TZRMJD 56000.3; TZRSITE pks; TZRFREQ 1400; REFPHS MEAN",
    "DM series": "DMEPOCH 55000; DM1 1e-3; DM3 1e-4; DM_SERIES TAYLOR",
    "DM polynomial": "DM2 1e-3; DM_SERIES POLY",
    "DMX": "DMX_0003 1e-2; DMXR1_0003 55000; DMXR2_0003 56000; DMXR1_0004 57000; DMXR2_0004 57500",
    "DMMODEL": "DMMODEL DM 0; _DM 55000 0.01 0; _DM 57000 -0.01 0; _CM 55000 1e-5 0; "
    "_CM 57000 0 0; CONSTRAIN DMMODEL",
    "DMOFF": "DMMODEL 10.1; DMOFF 55000 0.01 0; DMOFF 57000 -0.01 0",
    "dips": "EXPEP_2 55000; EXPPH_2 1e-5; EXPTAU_2 300; EXPEP_3 56000; EXPPH_3 1e-5; "
    "EXPTAU_3 200; EXPINDEX_3 -1",
    "Gaussians": "GAUSEP_1 55000; GAUSAMP_1 1e-5; GAUSSIG_1 300; GAUSEP_2 57000; GAUSAMP_2 1e-5; "
    "GAUSSIG_2 200; GAUSINDEX_2 -1",
    "FD": f"FD1 1e-4; FD3 2e-4; BINARY BT; {TIGHT}",
    "FDDC": "FDDC 10; FDDI 2.2",
    "CM": "CM 1e-6; TNChromIdx 4",
    "CM's alias": "CM 1e-6; CHROM_INDEX 3",
    "jumps": "SATJUMP -x 3 1; JUMP -be A 1e-5; JUMP MJD 55000 56000 2e-5; "
    "JUMP FREQ 1000 2000 3e-5; JUMP NAME obs1 4e-5",
    "FD jumps": "FDJUMP1 -be A 1e-5; FDJUMP2 -x 3 2e-5; FDJUMPDM -be B 1e-3",
    "linear FD jumps": "FDJUMP_SCALE LINEAR; FDJUMP2 -be A 1e-5",
    "waves": "WAVEEPOCH 55000; WAVE_OM 0.003; WAVE1 1e-5 2e-5; WAVE3 1e-5 0",
    "waves' aliases": "WAVE_FREQ 0.3; WAVE_SIN1 1e-5; WAVE_COS1 2e-5; WAVE_SCALE 0",
    "straight lines": "SIFUNC 2 0; IFUNC1 54000 0 0; IFUNC2 56000 1e-5 0; IFUNC3 58000 0 0",
    "white noise": "T2EFAC -be A 2; T2EQUAD -be A 0.3; TNEF -be B 3; TNEQ -be B -6.5; "
    "TNSQ -x 3 -5; TNGlobalEF 1.5; TNGlobalEQ -7",
    "BT": f"BINARY BT; {KEPLER}; {RATES}; {SHAPIRO}; {DD_EXTRAS}",
    "BTJ": f"BINARY BTJ; {KEPLER}; {RATES}",
    "BTX": f"BINARY BTX; {KEPLER}; -PB; FB0 8e-6; FB1 1e-20; FB2 1e-28; {RATES}",
    "DD": f"BINARY DD; {KEPLER}; {RATES}; {SHAPIRO}; {DD_EXTRAS}; DTHETA 1e-3; H3 1e-6; X2DOT 1",
    "DD, scaled": f"BINARY DD; {KEPLER}; -ECC; E 0.1; PBDOT 1; XPBDOT 2; A1DOT 0.1; ECCDOT 0.01",
    "DD, edge on": f"BINARY DD; {KEPLER}; M2 0.3; SINI 1.01",
    "DDS": f"BINARY DDS; {KEPLER}; {RATES}; {SHAPIRO}; SHAPMAX 2; {DD_EXTRAS}",
    "DDH": f"BINARY DDH; {KEPLER}; {RATES}; H3 5e-7; STIG 0.7; {DD_EXTRAS}",
    "DDK": f"BINARY DDK; {WIDE}; {TURNING}; PBDOT 1e-10",
    "DDK, ecliptic": f"BINARY DDK; {KEPLER}; {TURNING}; {ECLIPTIC}",
    "DDGR": f"BINARY DDGR; {TIGHT}; M2 1.25; MTOT 2.59; {DD_EXTRAS}; -EDOT",
    "MSS": f"BINARY MSS; {KEPLER}; {RATES}; {SHAPIRO}; {DD_EXTRAS}; DTHETA 1e-3; X2DOT 0.1",
    "ELL1": f"BINARY ELL1; {ROUND}; {RATES}; {SHAPIRO}; {EPS_RATES}; {DD_EXTRAS}",
    "ELL1, scaled": f"BINARY ELL1; {ROUND}; EPS1DOT 0.01; EPS2DOT -0.005",
    "ELL1, eccentric": f"BINARY ELL1; {ROUND}; A1 20; PB 20; EPS1 2e-4; EPS2 -1e-4; {SHAPIRO}",
    "ELL1, FB": f"BINARY ELL1; {ROUND}; -PB; FB 8e-6; PBDOT 1e-12",
    "ELL1, PB with FB": f"BINARY ELL1; {ROUND}; FB1 1e-20; FB3 1e-36; PBDOT 1e-12",
    "ELL1H, H3": f"BINARY ELL1H; {ROUND}; H3 5e-7; {EPS_RATES}; {SHAPIRO}",
    "ELL1H, STIG": f"BINARY ELL1H; {ROUND}; H3 5e-7; STIG 0.8",
    "ELL1H, H4": f"BINARY ELL1H; {ROUND}; H3 5e-7; H4 4e-7; STIG 0.5",
    "ELL1H, NHARM": f"BINARY ELL1H; {ROUND}; H3 5e-7; H4 4e-7; NHARM 6",
    "ELL1k": f"BINARY ELL1k; {ROUND}; {RATES}; {SHAPIRO}",
    "T2": f"BINARY T2; {KEPLER}; {RATES}; {SHAPIRO}; {DD_EXTRAS}; -BP; DTH 1e-3; H3 1e-6; STIG 0.5",
    "T2, BT1P": f"BINARY BT1P; {KEPLER}; M2 0.3; SHAPMAX 2; SINI 0.2",
    "T2, BT2P": f"BINARY BT2P; {KEPLER}; PB2DOT 1e-15",
    "T2, MTOT": f"BINARY T2; {TIGHT}; M2 1.25; MTOT 2.59; XOMDOT 0.01; AFAC 1; {RATES}",
    "T2, KIN": f"BINARY T2; {WIDE}; {TURNING}; SINI KIN",
    "T2, KIN and SINI": f"BINARY T2; {WIDE}; {TURNING}; SINI 0.5; D_AOP 100; {ECLIPTIC}",
    "T2, KIN and no PX": f"BINARY T2; {KEPLER}; {TURNING}; SINI KIN; -PX",
    "T2, round": f"BINARY T2; {ROUND}; {RATES}; {SHAPIRO}; {EPS_RATES}; A0 1e-5; B0 2e-5; H3 1e-6",
    "T2, round, KIN": f"BINARY T2; {ROUND}; {TURNING}; SINI KIN; PX 20",
    "T2, round, STIG": f"BINARY T2; {ROUND}; H3 5e-7; STIG 0.8; {SHAPIRO}; {DMX}",
    "T2, round, H4": f"BINARY T2; {ROUND}; H3 1.5e-7; H4 2.5e-7; {DMX}",
}

#: These steer a fit or describe noise. Neither tempo2's residuals nor ours heed them.
INERT = (
    "TRES 1; NTOA 40; MODE 1; WEIGHT 1; ROBUST 0; NITS 1; IBOOT 0; NSPAN 60; TSPAN 60; TRACK 0; "
    "CONSTRAINT_EFACTOR 1; ECORR -be A 1; TNECORR -be B 1; TNSECORR -be B 1; ESCORR -be B 1; "
    "DMEQUAD -be A 1; TNRedAmp -14; TNRedGam 3; TNRedC 5; TNRedFLow 0; TNRedFLog 0; "
    "TNRedFLog_factor 2; TNRedCorner 0; TNsubtractRed 0; TNDMAmp -14; TNDMGam 3; TNDMC 5; "
    "TNDMFLog 0; TNDMFLog_factor 2; TNsubtractDM 0; TNsubtractPoly 0; TN_QpPeriod 100; "
    "TN_QpLam 1; TN_QpSig 1; TN_QpRatio 1; TNChromAmp -14; TNChromGam 3; TNChromC 5; "
    "TNsubtractChrom 0; TNChromFLog 0; TNChromFLog_factor 2; RNAMP 0.01; RNIDX -3; "
    "TNBandDM -14 3 5; TNBandNoise 100 900 -14 3 5; TNGroupNoise -be A -14 3 5; "
    "TNDMEvent 56000 100 -14 3 5 0 0; "
    "START 55000; FINISH 57000; NOTRACK; TZRFRQ 1400; AVERAGERES -be 1"
)

#: Changing chromatic delays that stay in our residuals. A note names each entry's first key.
PUT_BACK = {
    "annual DM": "DM_S1YR 1e-3; DM_C1YR 1e-3",
    "DM waves": "WAVDM_OM 0.01; WAVDM1 1e-3 0",
    "scaled waves": "WAVE_OM 0.01; WAVE1 1e-3 0; WAVE_SCALE 1",
    "solar cycle": "NE_SW_SIN 3",
    "changing wind": "NE_SW_IFUNC 2 0; _NE_SW 55000 3 0; _NE_SW 57000 -3 0",
    "CM series": "CM1 1e-7; CM2 1e-8; TNChromIdx 4",
    "CHROMX": "CHROMX_0001 1e-6; CHROMXR1_0001 55000; CHROMXR2_0001 56000; TNChromIdx 4",
}

_JUMPS = "BPJEP_1 56000; BPJPH_1 1e-4; BPJA1_1 1e-5; BPJEC_1 1e-6; BPJOM_1 1e-4; BPJPB_1 1e-10"
#: PINT has no such terms. A warning names each key after the bar, and bounds the error.
LACKING = {
    "motion": "| PMRV 1e4; PMRA2 1; PMDEC2 1; DSHK 0.001",
    "ecliptic motion": f"{ECLIPTIC} | PMELONG2 1; PMELAT2 1; PMLAMBDA2 1; PMBETA2 1",
    "planets": "| DMASSPLANET5 1e-8",
    "scaled jump": "| JUMP SCALED -x 1e-6; FJUMP -be; TOFFSET 0 1000 55000 57000 coe 1e-5",
    "sinc": "IFUNC1 54000 0 0; IFUNC2 56000 1e-5 0; IFUNC3 58000 0 0 | SIFUNC 1 0",
    "turn": "| PHASE 1 56000",
    "clock offsets": "| STEL_CLK_OFFS 2 0; TEL_CLK_OFFS1 54000 0 0; TEL_CLK_OFFS2 58000 1e-5 0",
    "shapelet": "| TNShapeletEvent 1 56000 300 0 1e-5",
    "memory": "| GWM_AMP 1e-13; GWM_POSITION 1 1; GWM_EPOCH 56000; GWM_PHI 1",
    "BTJ": f"BINARY BTJ; {KEPLER} | {_JUMPS}",
    "DDGR": f"BINARY DDGR; {TIGHT}; M2 1.25; MTOT 2.59 | EDOT 1e-14",
    "MSS": f"BINARY MSS; {KEPLER}; {SHAPIRO} | OM2DOT 0.1; A2DOT 1; ORBPX 1e6; SHAPMAX 1e-6",
    "T2-PTA": f"{KEPLER}; KIN 60; KOM 30 | BINARY T2-PTA",
    "T2, two orbits": f"BINARY T2; {KEPLER} | PB_2 100; A1_2 1e-4; T0_2 55000; OM_2 9; ECC_2 0.1",
    "T2, round, MTOT": f"BINARY T2; {ROUND}; M2 0.3 | MTOT 2",
    "ELL1, ORBIFUNC": f"BINARY ELL1; {ROUND} | SORBIFUNC 2 0; ORBIFUNC1 54000 0 0; "
    "ORBIFUNC2 58000 1e-6 0",
}


def lines_of(entry):
    """An entry's lines. A later one replaces an earlier of the same key, unless it selects TOAs."""
    lines = {}
    for line in filter(None, (part.strip() for part in entry.replace("|", ";").split(";"))):
        key = line.split()[0]
        if key.startswith("-"):
            lines.pop(key[1:], None)
        else:
            lines[line if "JUMP" in key or key in ("_DM", "_CM", "_NE_SW", "DMOFF") else key] = line
    return list(lines.values())


def write_par(path, entry):
    path.write_text("".join(f"{line}\n" for line in lines_of(f"{PULSAR}; {entry}")))
    return path
