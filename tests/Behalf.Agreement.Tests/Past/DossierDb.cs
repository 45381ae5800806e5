using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Behalf.Agreement.Tests.Past;

public enum Embedding
{
    /// <summary>No member at all, so that saves take the short route.</summary>
    None,
    OwnedInRow,
    OwnedInTables,
    OwnedAsJson,
    Complex,
    ComplexAsJson,
}

public sealed class DossierDb(DbContextOptions options, Embedding embedding) : DbContext(options)
{
    public Embedding Embedding => embedding;

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
        configurationBuilder.Properties<Serial>().HaveConversion<SerialConverter>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        EntityTypeBuilder<Dossier> dossier = modelBuilder.Entity<Dossier>();
        dossier.Property(row => row.MoodAsText).HasConversion<string>();
        dossier.ComplexProperty(row => row.Size, size => _ = (size.Property(of => of.Width), size.Property(of => of.Unit)));
        if (!Database.IsNpgsql())
        {
            dossier.Ignore(row => row.Document);
        }

        if (embedding == Embedding.None)
        {
            dossier.Ignore(row => row.Home).Ignore(row => row.Work).Ignore(row => row.Remark).Ignore(row => row.Items);
        }
        else if (embedding is Embedding.Complex or Embedding.ComplexAsJson)
        {
            MapComplex(dossier, asJson: embedding == Embedding.ComplexAsJson);
        }
        else
        {
            MapOwned(dossier);
        }
    }

    private static void MapComplex(EntityTypeBuilder<Dossier> dossier, bool asJson)
    {
        dossier.ComplexProperty(row => row.Home, place => _ = (asJson ? place.ToJson() : place).ComplexProperty(of => of.Point));
        dossier.ComplexProperty(row => row.Work, place => _ = (asJson ? place.ToJson() : place).ComplexProperty(of => of.Point));
        if (asJson)
        {
            dossier.ComplexProperty(row => row.Remark, remark => remark.ToJson());
            dossier.ComplexCollection(row => row.Items, item => item.ToJson().ComplexProperty(of => of.Point));
        }
        else
        {
            dossier.Ignore(row => row.Remark).Ignore(row => row.Items);
        }
    }

    private void MapOwned(EntityTypeBuilder<Dossier> dossier)
    {
        OwnedNavigationBuilder<Dossier, TMember> Place<TMember>(OwnedNavigationBuilder<Dossier, TMember> member, string table)
            where TMember : class => embedding switch
            {
                Embedding.OwnedAsJson => member.ToJson(),
                Embedding.OwnedInTables => member.ToTable(table),
                _ => member,
            };

        dossier.OwnsOne(row => row.Home, place => Place(place, "Home").OwnsOne(of => of.Point));
        dossier.OwnsOne(row => row.Work, place => Place(place, "Work").OwnsOne(of => of.Point));
        dossier.OwnsMany(row => row.Items, item =>
        {
            Place(item, "Item").OwnsOne(of => of.Point);
            if (embedding == Embedding.OwnedInTables)
            {
                item.HasKey("DossierId", nameof(Item.No));
                item.Property(of => of.No).ValueGeneratedNever();
            }
            else if (embedding == Embedding.OwnedInRow)
            {
                item.HasKey("Id");
            }
        });
        _ = embedding == Embedding.OwnedInRow ? dossier.Ignore(row => row.Remark) : dossier.OwnsOne(row => row.Remark, remark => Place(remark, "Remark"));
    }

    public sealed class ModelKeys : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => ((context as DossierDb)?.Embedding, designTime);
    }

    private sealed class SerialConverter() : Microsoft.EntityFrameworkCore.Storage.ValueConversion.ValueConverter<Serial, int>(
        serial => serial.Number, number => new(number));
}

public sealed record Clerk(ActorKey Key) : IActor;

public sealed class DossierPolicy : Policy<Clerk, Dossier>
{
    public DossierPolicy()
    {
        Allow(Access.All, (me, dossier) => true);
        KeepHistory();
    }
}
