using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>
/// The model that a mapping describes. Each table's name begins with that of the type whose key it has.
/// </summary>
internal sealed class GeneratedDb(DbContextOptions options, Mapping mapping) : DbContext(options)
{
    private static readonly string[] KeyCandidates =
        ["Serial", "Part", "Uuid", "Slug", "Code", "At", "Hash", "ParentId", "ParentSerial", "ParentUuid"];

    public Mapping Mapping => mapping;

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<string>().HaveMaxLength(40);
        configurationBuilder.Properties<byte[]>().HaveMaxLength(4);
        configurationBuilder.Properties<decimal>().HavePrecision(10, 2);
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        MapColumns(modelBuilder.Entity<Org>().ToTable("Org"));
        MapColumns(modelBuilder.Entity<Project>().ToTable("Project"));
        MapColumns(modelBuilder.Entity<Doc>().ToTable("Doc"));
        MapColumns(modelBuilder.Entity<Note>().ToTable("Note"));
        MapColumns(modelBuilder.Entity<Review>().ToTable(mapping.ReviewSharesTable ? "Doc" : "DocReview"));
        MapRelations(modelBuilder);
        MapHierarchy(modelBuilder);
        MapAddress(modelBuilder.Entity<Doc>());
        MapLines(modelBuilder.Entity<Doc>());
        MapTables(modelBuilder);
    }

    private void MapColumns<TRow>(EntityTypeBuilder<TRow> entity)
        where TRow : Row
    {
        Kind kind = Kind.Of(typeof(TRow));
        foreach (string unused in KeyCandidates.Except(mapping.KeyFields).Except(mapping.ForeignKeyFields(kind)))
        {
            entity.Ignore(unused);
        }

        if (kind == mapping.WithoutNavigation)
        {
            entity.Ignore(kind.Parent!.Name);
        }

        if (mapping.Key == KeyType.Converted)
        {
            entity.Property(row => row.Code).HasConversion(code => code.Value, value => new Code(value));
        }

        entity.HasKey(mapping.KeyFields);
        entity.Property(row => row.Id).ValueGeneratedNever();
        entity.Property<int?>("Tenant");
        if (mapping.HasDefaults)
        {
            entity.Property(row => row.Rank).HasDefaultValue(2);
            entity.Property(row => row.Size).HasDefaultValue(1);
        }

        if (mapping.LowersTitles)
        {
            entity.Property(row => row.Title).HasConversion(title => title!.ToLowerInvariant(), title => title);
        }

        if (mapping.StageIsText)
        {
            entity.Property(row => row.Stage).HasConversion<string>();
        }
    }

    private void MapRelations(ModelBuilder model)
    {
        model.Entity<Project>().HasOne<Org>(NavigationOf(Kind.Project)).WithMany(org => org.Projects)
            .HasForeignKey(mapping.ForeignKeyFields(Kind.Project)).OnDelete(mapping.OnDelete);
        model.Entity<Doc>().HasOne<Project>(NavigationOf(Kind.Doc)).WithMany(project => project.Docs)
            .HasForeignKey(mapping.ForeignKeyFields(Kind.Doc)).OnDelete(mapping.OnDelete);
        model.Entity<Note>().HasOne<Doc>(NavigationOf(Kind.Note)).WithMany(doc => doc.Notes)
            .HasForeignKey(mapping.ForeignKeyFields(Kind.Note)).IsRequired();
        model.Entity<Review>().HasOne<Doc>(NavigationOf(Kind.Review)).WithOne(doc => doc.Review)
            .HasForeignKey<Review>(mapping.KeyFields).IsRequired();
    }

    private string? NavigationOf(Kind kind) => mapping.HasNavigationUp(kind) ? kind.Parent!.Name : null;

    private void MapHierarchy(ModelBuilder model)
    {
        if (mapping.Inheritance == Inheritance.None)
        {
            return;
        }

        model.Entity<SecretDoc>();
        if (mapping.DocsSpanTables)
        {
            model.Entity<SecretDoc>().ToTable("DocSecret");
        }

        if (mapping.Inheritance == Inheritance.Tpc)
        {
            model.Entity<Doc>().UseTpcMappingStrategy();
        }
    }

    private void MapAddress(EntityTypeBuilder<Doc> docs) => _ = mapping.Address switch
    {
        Embedding.Owned => docs.OwnsOne(doc => doc.Address, _ => { }),
        Embedding.OwnedTable => docs.OwnsOne(doc => doc.Address, address => address.ToTable("DocAddress")),
        Embedding.OwnedJson => docs.OwnsOne(doc => doc.Address, address => address.ToJson()),
        Embedding.Complex => docs.ComplexProperty(doc => doc.Address, address => address.IsRequired()),
        Embedding.OptionalComplex => docs.ComplexProperty(doc => doc.Address, address => address.IsRequired(false)),
        Embedding.ComplexJson => docs.ComplexProperty(doc => doc.Address, address => address.ToJson()),
        _ => docs.Ignore(doc => doc.Address),
    };

    private void MapLines(EntityTypeBuilder<Doc> docs) => _ = mapping.Lines switch
    {
        Embedding.OwnedTable => docs.OwnsMany(doc => doc.Lines, lines =>
        {
            string[] owner = [.. mapping.KeyFields.Select(part => $"Doc{part}")];
            lines.ToTable("DocLine").WithOwner().HasForeignKey(owner);
            lines.HasKey([.. owner, nameof(Line.No)]);
            lines.Property(line => line.No).ValueGeneratedNever();
        }),
        Embedding.OwnedJson => docs.OwnsMany(doc => doc.Lines, lines => lines.ToJson()),
        Embedding.ComplexJson => docs.ComplexCollection(doc => doc.Lines, lines => lines.ToJson()),
        _ => docs.Ignore(doc => doc.Lines),
    };

    private void MapTables(ModelBuilder model)
    {
        foreach (IMutableProperty property in model.Entity<Review>().Metadata.GetProperties()
            .Where(property => !property.IsKey()))
        {
            property.SetColumnName($"Review{property.Name}");
        }

        if (mapping.ProjectIsSplit)
        {
            model.Entity<Project>().SplitToTable("ProjectRest", rest =>
            {
                rest.Property(project => project.OwnerId);
                rest.Property(project => project.Title);
                rest.Property(project => project.UpdatedBy);
            });
        }

        if (mapping.NotesHaveView)
        {
            model.Entity<Note>().ToView("NoteView");
        }

        if (mapping.HasQueryFilter)
        {
            model.Entity<Project>().HasQueryFilter(project => project.Size != Mapping.FilteredSize);
        }
    }

    /// <summary>One class has many models here.</summary>
    public sealed class ModelKeys : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => ((context as GeneratedDb)?.Mapping, designTime);
    }
}
