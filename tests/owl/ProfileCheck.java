// Prints what keeps each RDF/XML file from being OWL 2 DL, as the OWL API sees it.
import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.RDFOntologyFormat;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;

public class ProfileCheck {
    public static void main(String[] paths) throws Exception {
        for (String path : paths) {
            File file = new File(path);
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            OWLOntology ontology = manager.loadOntologyFromOntologyDocument(file);
            String name = file.getName() + "\t";
            System.out.println(name + "axioms\t" + ontology.getLogicalAxiomCount());
            for (Object found : new OWL2DLProfile().checkOntology(ontology).getViolations()) {
                System.out.println(name + found.getClass().getSimpleName() + "\t" + found);
            }
            // The parser skips a triple that is part of no axiom, and the profile never sees it.
            RDFOntologyFormat format = (RDFOntologyFormat) manager.getOntologyFormat(ontology);
            for (Object triple : format.getOntologyLoaderMetaData().getUnparsedTriples()) {
                System.out.println(name + "UnparsedTriple\t" + triple);
            }
        }
    }
}
