"""The names that were shipped from the start. Any later one may be a user's already, and gives way to their file."""

_NAMES = {
    "pipelines": """
        am+optsvm amoptsvm bendr+lr bendrfinetuned bendrlr bendrprobe bendrrandomcontrol cca combcca csp+lda csplda
        eegnet erpcov+mdm erpcovmdm erpshlda etrca fbcca fbcsp+optsvm fbcspoptsvm fbts+lr fbtslr fgmdm itcca lda mdm
        mlr mvit mvit30% mvit30%+hybrid mvit30%+mix mvit30%+noise mvit30%+shuffle mvithybrid mvitmix mvitnoise
        mvitnone mvitshuffle randombendrprobe(control) regcsp+shlda regcspshlda riecsp+shlda riecspshlda smfa tdca
        trca ts+elasticnet ts+lr ts+optsvm tselasticnet tslr tsoptsvm xdawn+lda xdawncov+ts+lr xdawncovtslr xdawnlda
    """,
    "datasets": """
        bci@ner bciner2015 chbmit kalunga2016 musep300 nakanishi2015 nakanishisubset paperalexandre paperbnci2014001
        paperbnci2014002 paperbnci2014004 paperbnci2015001 paperbnci2015004 papercho2017 paperphysionet
        papershin2017 paperyi2014 paperzhou2016 physioneteyes physionetmi physionetmotorimagery siena
        simulatedimageryeasy simulatedimageryhard simulatedimagerysparse simulatedp300 simulatedssvep speedphysionet
        ssvepexoskeleton tusz
    """,
    "paradigms": """
        errorpotential errorpotentials errp eyessmall filterbankleftrightimagery filterbankmotorimagery
        filterbankssvep filterbankstate leftrightimagery motorimagery p300 righthandfeet righthandfeetimagery
        seizureforecasting speederrp speedimagery speedstate ssvep ssvepsmfa state twoclassimagery
    """,
    "evaluations": """
        chronological crossdataset crosssession crosssessionevaluation crosssubject crosssubjectevaluation holdout
        learningcurve leaveoneblockout speedsubjectsplit subjectsplit withinsession withinsessionevaluation
    """,
    "studies": """
        cleaning moabb pretext pretextsmall seizureforecasting smfa speed speedsmall
    """,
}


def is_reserved(kind: str, canonical_name: str) -> bool:
    return canonical_name in _NAMES[kind].split()
