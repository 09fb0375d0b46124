"""A call of every function in the library, with placeholders for random arguments.

After a ~ stands what Calc is given instead: the same thing in older functions, where Calc 7.4
lacks the function or is known to define it otherwise than Excel.
"""

# p: a chance. s: a positive number. z: any number. k, m, n: whole numbers of 1 to 3, 4 to 9, and
# 10 to 20. b: TRUE or FALSE. w: a word. x, y: rows of six numbers. i: six small whole numbers.
# r: six cells of any kind. o: six rising numbers. c: a criterion. e: a cell that may be an error.
_BY_ARGUMENTS = {
    "{z}": """ABS ACOT ATAN ASINH COS COSH COT COTH CSC CSCH DEGREES EVEN EXP FISHERINV INT ODD
        RADIANS SEC SECH SIGN SIN SINH TAN TANH GAUSS PHI NORMSDIST SQRT LN N ERF ERFC ISEVEN ISODD
        ERF.PRECISE ERFC.PRECISE""",
    "{p}": "ACOS ASIN ATANH FISHER NORM.S.INV NORMSINV",
    "1+{s}": "ACOSH ACOTH GAMMA GAMMALN GAMMALN.PRECISE LOG10 LOG SQRTPI",
    "{m}": "FACT FACTDOUBLE",
    "{z},{s}": "ATAN2 CEILING.MATH CEILING.PRECISE FLOOR.MATH FLOOR.PRECISE MOD QUOTIENT GESTEP",
    "{s},{s}": "CEILING FLOOR ISO.CEILING MROUND POWER",
    "{z},{k}": "ROUND ROUNDDOWN ROUNDUP TRUNC T.DIST.RT",
    "{k},{k}": "DELTA",
    "{n},{k}": "COMBIN COMBINA PERMUT PERMUTATIONA GCD LCM MULTINOMIAL",
    "{z},{z},{s}": "STANDARDIZE",
    "{p},{s},{s}": "BETADIST BETA.INV BETAINV GAMMA.INV GAMMAINV",
    "{p},{s},{s},{b}": "BETA.DIST",
    "{s},{m}": "CHISQ.DIST.RT CHIDIST T.DIST.2T",
    "{s},{m},{b}": "CHISQ.DIST T.DIST EXPON.DIST EXPONDIST",
    "{p},{m}": "CHISQ.INV CHISQ.INV.RT CHIINV T.INV T.INV.2T TINV EFFECT NOMINAL",
    "{p},{s},{n}": "CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T PDURATION",
    "{s},{m},{n}": "F.DIST.RT FDIST",
    "{s},{m},{n},{b}": "F.DIST",
    "{p},{m},{n}": "F.INV F.INV.RT FINV",
    "{s},{s},{s},{b}": """GAMMA.DIST GAMMADIST LOGNORM.DIST NORM.DIST NORMDIST WEIBULL
        WEIBULL.DIST""",
    "{p},{z},{s}": "LOGNORMDIST LOGNORM.INV LOGINV NORM.INV NORMINV",
    "{z},{b}": "NORM.S.DIST",
    "{m},{n},{p},{b}": "BINOM.DIST BINOMDIST NEGBINOM.DIST",
    "{m},{n},{p}": "NEGBINOMDIST",
    "{n},{p},{p}": "BINOM.INV CRITBINOM",
    "{m},{s},{b}": "POISSON POISSON.DIST",
    "{k},{m},{n},40": "HYPGEOMDIST",
    "{k},{m},{n},40,{b}": "HYPGEOM.DIST",
    "{p}/9,{n},{s}": "FV PMT PV",
    "{p}/9,{n},{s},{s},1": "FV PMT PV",
    "{p}/9,{k},{n},{s}": "IPMT ISPMT PPMT",
    "{p}/9,{n},{s},{k},{m},0": "CUMIPMT CUMPRINC",
    "{n},{p},{m},{k}": "DB DDB SYD",
    "{n},{s},{m}": "RRI SLN",
    "{x}": "GEOMEAN HARMEAN KURT SKEW SKEW.P COLUMNS ROWS",
    "{r},{x}": """AVEDEV AVERAGE COUNT COUNTA DEVSQ MAX MEDIAN MIN PRODUCT STDEV STDEV.P STDEV.S
        STDEVP SUM SUMSQ VAR VAR.P VAR.S VARP""",
    "{x},{p}*5+1": "SMALL",
    "{x},{k}": "LARGE QUARTILE QUARTILE.EXC QUARTILE.INC",
    "{x},0.2+{p}/2": "PERCENTILE PERCENTILE.EXC PERCENTILE.INC TRIMMEAN",
    "{x},{y}": """CORREL COVAR COVARIANCE.P COVARIANCE.S INTERCEPT PEARSON RSQ SLOPE STEYX
        SUMPRODUCT SUMX2MY2 SUMX2PY2 SUMXMY2""",
    "{z},{x},{y}": "FORECAST FORECAST.LINEAR",
    "{x},{y},2,{k}": "T.TEST TTEST",
    "INDEX({i},{k}),{i},{b}": "RANK RANK.AVG RANK.EQ",
    "{r},{c}": "COUNTIF SUMIF",
    "{i},{c},{x}": "AVERAGEIF SUMIF",
    '{r},{c},{i},">1"': "COUNTIFS",
    '{x},{r},{c},{i},"<3"': "AVERAGEIFS MAXIFS MINIFS SUMIFS",
    "{b},{z}>0": "AND OR XOR",
    "{e}": "ISBLANK ISERR ISERROR ISNA ISNONTEXT ISNUMBER ISREF ISTEXT",
    "{e},{z}": "IFERROR IFNA",
    "{w}": "LOWER UPPER",
    "": "PI TRUE FALSE NA",
    "{b}": "NOT ISLOGICAL",
    "DATE(2020,{n},{n}),{m}": "EDATE EOMONTH",
}
_OTHERS = """
    TDIST({s},{m},2) | BINOM.DIST.RANGE({n},{p},{k},{m})~B({n},{p},{k},{m}) | NPER({p}/99,-{m},{n})
    RATE({n},-1,{m},0,0,0.25) | TIME({m},{n},{n}) | DATE(2000+{n},{n},{m}) | NPV({p},{r})
    IRR({{-20,0,0,0,0,0}}+{x}) | MIRR({x}-3,{p},{p}) | FVSCHEDULE({s},{x})
    XNPV({p},{x},{{1,40,90,200,300,500}})
    ROUND(XIRR({{-20,0,0,0,0,0}}+{x},{{1,400,900,1200,1300,1500}}),5) | SERIESSUM({p},{k},2,{x})
    PROB({x},{{0.1,0.2,0.3,0.1,0.2,0.1}},{p},{s}+1) | MODE({i},2,2,2,2) | MODE.SNGL({i},2,2,2,2)
    SUM(MODE.MULT({i})) | COUNTBLANK({r}) | IF({b},{z},{w}) | SUM(IF({x}>{s},{y}))
    SUM(IF({b},{x},{y})) | CHOOSE({k},{z},{w},{e}) | IFS({z}>1,{s},{z}>-1,{p})
    SWITCH({k},1,{z},2,{w},{s}) | ERROR.TYPE(1/INT({p}*1.5)) | CHAR(64+{n}) | CONCATENATE({w},{k})
    SEARCH("p",{w}) | VALUE({k}&".5") | TEXT({z}*999,"#,##0.00")
    TEXT(DATE(2020,{m},{n}),"ddd d mmm yyyy") | ADDRESS({n},{m},{k}) | ISFORMULA($A$1)
    ISERROR(FORMULATEXT($A$1)) | ROW({x})-ROW() | SUM(COLUMN({x})) | INDEX({x},{k})
    SUM(OFFSET({x},0,{k},1,{k})) | SUM(INDEX({x},1):INDEX({x},{k})) | INDIRECT("A"&ROW())
    SUM({x} {x}) | MATCH({s},{o}) | MATCH({k},{i},0) | MATCH({w},{r},0) | MATCH({z},{{2,0,-2}},-1)
    VLOOKUP({s},{{0,5;1,6;3,7}},2) | VLOOKUP({w},{{"up",1;"down",2}},2,FALSE) | HLOOKUP({s},{o},1)
    LOOKUP({s},{o},{x}) | SUBTOTAL({m},{x}) | AGGREGATE(14,6,{x},{k})
    INDEX(LINEST({x},{y},TRUE,TRUE),{k},1) | INDEX(LOGEST({x},{y}),1,2) | SUM(TREND({x},{y},{o}))
    SUM(GROWTH({x},{y})) | INDEX(FREQUENCY({x},{{1,3}}),{k},1) | SUM(MMULT({x},TRANSPOSE({y})))
    MDETERM({{1,2;3,4}}+{s}*MUNIT(2)) | SUM(MINVERSE({{1,2;3,4}}+{n}*MUNIT(2))) | RAND()<1
    RANDBETWEEN({k},{k}) | SUM(RANDARRAY({k},2,{m},{m}+0)*0)~0
    XLOOKUP({k},{i},{x},-1)~IFNA(INDEX({x},MATCH({k},{i},0)),-1)
    XLOOKUP({s},{o},{x},,-1)~LOOKUP({s},{o},{x}) | XMATCH({s},{o},1)~MATCH(TRUE,{o}>={s},0)
    SUM(FILTER({x},{y}>{s},0))~SUM({x}*({y}>{s})) | SUM(SEQUENCE({m},1,{z}))~{m}*({z}+({m}-1)/2)
    INDEX(SORT(TRANSPOSE({x})),{k})~SMALL({x},{k}) | INDEX(SORTBY({x},-{x}),{k})~LARGE({x},{k})
    COUNT(UNIQUE({i},TRUE))~SUM(1/COUNTIF({i},{i}))
    SUM(TAKE({x},1,{k}))~SUM(OFFSET({x},0,0,1,{k}))
    SUM(DROP({x},0,{k}))~SUM(OFFSET({x},0,{k},1,6-{k})) | SUM(EXPAND({x},2,6,{z}))~SUM({x})+6*{z}
    INDEX(HSTACK({x},{y}),6+{k})~INDEX({y},{k}) | INDEX(VSTACK({x},{y}),2,{k})~INDEX({y},{k})
    INDEX(WRAPROWS({x},3),2,{k})~INDEX({x},3+{k}) | INDEX(WRAPCOLS({x},3),{k},2)~INDEX({x},3+{k})
    SUM(TRIMRANGE({x}))~SUM({x}) | SINGLE({x}*2)~2*INDEX({x},1) | ANCHORARRAY($A$1)~NA()
    LET(v,{z},v*v)~{z}*{z} | LAMBDA(u,v,u-v)({z},{s})~{z}-{s} | LAMBDA(u,ISOMITTED(u))({z})~FALSE
    SUM(MAP({x},{y},LAMBDA(u,v,MAX(u,v))))~SUM(IF({x}>{y},{x},{y}))
    INDEX(SCAN({z},{x},LAMBDA(u,v,u+v)),{k})~{z}+SUM(OFFSET({x},0,0,1,{k}))
    REDUCE(1,{x},LAMBDA(u,v,u*v))~PRODUCT({x}) | SUM(BYROW({x},LAMBDA(u,MAX(u))))~MAX({x})
    SUM(BYCOL({x},LAMBDA(u,u^2)))~SUMSQ({x}) | SUM(MAKEARRAY({k},2,LAMBDA(u,v,u*v)))~3*{k}*({k}+1)/2
"""
CALLS = [
    *(f"{name}({given})" for given, names in _BY_ARGUMENTS.items() for name in names.split()),
    *(call.strip() for line in _OTHERS.strip().splitlines() for call in line.split("|")),
]
