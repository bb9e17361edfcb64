"""The works that the methods text can cite, in alphabetical order."""

_REFERENCES = {
    "Ambrogioni et al., 2017": "Ambrogioni, L., van Gerven, M. A. J., and Maris, E. (2017). "
    "Dynamic decomposition of spatiotemporal neural signals. PLoS Computational Biology, 13(5), "
    "e1005540. doi:10.1371/journal.pcbi.1005540",
    "Baccalá and Sameshima, 2001": "Baccalá, L. A., and Sameshima, K. (2001). Partial directed "
    "coherence: a new concept in neural structure determination. Biological Cybernetics, 84(6), "
    "463-474. doi:10.1007/PL00007990",
    "Colclough et al., 2015": "Colclough, G. L., Brookes, M. J., Smith, S. M., and Woolrich, M. W. "
    "(2015). A symmetric multivariate leakage correction for MEG connectomes. NeuroImage, 117, "
    "439-448. doi:10.1016/j.neuroimage.2015.03.071",
    "Das et al., 2024": "Das, P., He, M., and Purdon, P. L. (2024). A dynamic generative model can "
    "extract interpretable oscillatory components from multichannel neurophysiological "
    "recordings. eLife. doi:10.7554/eLife.97107",
    "Finn et al., 2015": "Finn, E. S., Shen, X., Scheinost, D., et al. (2015). Functional "
    "connectome fingerprinting: identifying individuals using patterns of brain connectivity. "
    "Nature Neuroscience, 18, 1664-1671.",
    "Fischl, 2012": "Fischl, B. (2012). FreeSurfer. NeuroImage, 62(2), 774-781. "
    "doi:10.1016/j.neuroimage.2012.01.021",
    "Gramfort et al., 2014": "Gramfort, A., Luessi, M., Larson, E., Engemann, D. A., Strohmeier, "
    "D., Brodbeck, C., Parkkonen, L., and Hämäläinen, M. S. (2014). MNE software for processing "
    "MEG and EEG data. NeuroImage, 86, 446-460. doi:10.1016/j.neuroimage.2013.10.027",
    "Hindriks et al., 2017": "Hindriks, R., Micheli, C., Mantini, D., and Deco, G. (2017). Human "
    "resting-state electrophysiological networks in the alpha frequency band: Evidence from "
    "magnetoencephalographic source imaging. Preprint.",
    "Holm, 1979": "Holm, S. (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics, 6, 65-70.",
    "Kenward and Roger, 1997": "Kenward, M. G., and Roger, J. H. (1997). Small sample inference "
    "for fixed effects from restricted maximum likelihood. Biometrics, 53(3), 983-997. "
    "doi:10.2307/2533558",
    "Lee et al., 1999": "Lee, T. W., Girolami, M., and Sejnowski, T. J. (1999). Independent "
    "component analysis using an extended infomax algorithm for mixed subgaussian and "
    "supergaussian sources. Neural Computation, 11, 417-441. doi:10.1162/089976699300016719",
    "Maris and Oostenveld, 2007": "Maris, E., and Oostenveld, R. (2007). Nonparametric statistical "
    "testing of EEG- and MEG-data. Journal of Neuroscience Methods, 164(1), 177-190. "
    "doi:10.1016/j.jneumeth.2007.03.024",
    "Mölder et al., 2021": "Mölder, F., Jablonski, K. P., Letcher, B., et al. (2021). Sustainable "
    "data analysis with Snakemake. F1000Research, 10, 33. doi:10.12688/f1000research.29032.2",
    "Nichols and Holmes, 2002": "Nichols, T. E., and Holmes, A. P. (2002). Nonparametric "
    "permutation tests for functional neuroimaging: a primer with examples. Human Brain Mapping, "
    "15(1), 1-25. doi:10.1002/hbm.1058",
    "Petrov, 2012": "Petrov, Y. (2012). Harmony: EEG/MEG linear inverse source reconstruction in "
    "the anatomical basis of spherical harmonics. PLoS One, 7(10), e44439. "
    "doi:10.1371/journal.pone.0044439",
    "Quinn et al., 2021": "Quinn, A. J., Green, G. G. R., and Hymers, M. (2021). Delineating "
    "between-subject heterogeneity in alpha networks with Spatio-Spectral Eigenmodes. NeuroImage, "
    "240, 118330. doi:10.1016/j.neuroimage.2021.118330",
    "Rolls et al., 2015": "Rolls, E. T., Joliot, M., and Tzourio-Mazoyer, N. (2015). "
    "Implementation of a new parcellation of the orbitofrontal cortex in the automated anatomical "
    "labeling atlas. NeuroImage, 122, 1-5. doi:10.1016/j.neuroimage.2015.07.075",
    "Shrout and Fleiss, 1979": "Shrout, P. E., and Fleiss, J. L. (1979). Intraclass correlations: "
    "uses in assessing rater reliability. Psychological Bulletin, 86, 420-428.",
    "Taulu and Kajola, 2005": "Taulu, S., and Kajola, M. (2005). Presentation of electromagnetic "
    "multichannel data: The signal space separation method. Journal of Applied Physics, 97. "
    "doi:10.1063/1.1935742",
    "Thomson, 1982": "Thomson, D. J. (1982). Spectrum estimation and harmonic analysis. "
    "Proceedings of the IEEE, 70, 1055-1096.",
    "Van Veen et al., 1997": "Van Veen, B. D., van Drongelen, W., Yuchtman, M., and Suzuki, A. "
    "(1997). Localization of brain electrical activity via linearly constrained minimum variance "
    "spatial filtering. IEEE Transactions on Biomedical Engineering, 44(9), 867-880. "
    "doi:10.1109/10.623056",
    "Vehtari et al., 2017": "Vehtari, A., Gelman, A., and Gabry, J. (2017). Practical Bayesian "
    "model evaluation using leave-one-out cross-validation and WAIC. Statistics and Computing, 27, "
    "1413-1432.",
    "Vidaurre et al., 2016": "Vidaurre, D., Quinn, A. J., Baker, A. P., Dupret, D., "
    "Tejero-Cantero, A., and Woolrich, M. W. (2016). Spectrally resolved fast transient brain "
    "states in electrophysiological data. NeuroImage, 126, 81-95. "
    "doi:10.1016/j.neuroimage.2015.11.047",
    "Winkler et al., 2014": "Winkler, A. M., Ridgway, G. R., Webster, M. A., Smith, S. M., and "
    "Nichols, T. E. (2014). Permutation inference for the general linear model. NeuroImage, 92, "
    "381-397.",
}


def cited_in(text: str) -> list[str]:
    return [reference for citation, reference in _REFERENCES.items() if citation in text]
